// Navigations, contexts, prompts and emulation, over BiDi.
import { overBidi } from '../bidi-visit.js';

const HOSTS = ['127.0.0.1', 'localhost', 'shop.test'];

/** A tab's and its frames' events are each in order, but not among each other. */
const byFrame = (b) => (event) => (event.params.context === b.context ? 'tab' : 'frame');

const MEDIA = `['prefers-color-scheme: dark', 'orientation: portrait', 'pointer: coarse'].map((query) => matchMedia('(' + query + ')').matches)`;

/** Each gives a command, its parameters and what the page is asked afterwards. */
const OVERRIDES = [
  ({ pick }) => [
    'emulation.setLocaleOverride',
    { locale: pick(['de-DE', 'ja', 'en_US', null]) },
    '[(1234.5).toLocaleString(), navigator.language]',
  ],
  ({ pick }) => [
    'emulation.setTimezoneOverride',
    { timezone: pick(['Asia/Tokyo', '+05:30', 'Nowhere', null]) },
    'new Date(0).toString()',
  ],
  ({ pick }) => ['emulation.setUserAgentOverride', { userAgent: pick(['Toaster/1', '', null]) }, 'navigator.userAgent'],
  ({ pick }) => ['emulation.setTouchOverride', { maxTouchPoints: pick([1, 5, 0, null]) }, 'navigator.maxTouchPoints'],
  ({ pick }) => [
    'emulation.setNetworkConditions',
    { networkConditions: pick([{ type: 'offline' }, null]) },
    'fetch("/").then(() => navigator.onLine, () => "failed")',
  ],
  ({ pick }) => [
    'emulation.setScreenOrientationOverride',
    {
      screenOrientation: pick([
        { natural: pick(['portrait', 'landscape']), type: pick(['portrait-secondary', 'landscape-primary']) },
        null,
      ]),
    },
    '[screen.orientation.type, screen.orientation.angle]',
  ],
];

export default {
  'bidi navigation': overBidi(async (b) => {
    const { random, context, site } = b;
    let pages = 0;
    const page = (more = '', options = {}) =>
      site.page(`<!doctype html><title>${pages++}</title>${more}`, {
        host: random.pick(HOSTS),
        // The back/forward cache would make the events depend on the machine's memory.
        headers: { 'cache-control': 'no-store' },
        ...options,
      });
    const redirect = (location) =>
      site.route(`/redirect-${pages++}`, (_request, response) => response.writeHead(302, { location }).end());
    const go = async (url) => {
      await b.send('browsingContext.navigate', { context, url, wait: 'complete' });
      return `navigating to ${url}`;
    };
    const run = async (script, lastEvent) => {
      await b.evaluate(`setTimeout(() => { ${script} })`);
      await b.event(`browsingContext.${lastEvent}`);
      return script;
    };
    const frame = () => `<iframe src="${page()}"></iframe>`;
    const steps = [
      () => go(page()),
      () => go(page(frame())),
      () => go(page('Not here', { status: 404 })),
      () => go(redirect(page())),
      () => run(`location.hash = ${pages++}`, 'fragmentNavigated'),
      () => run(`history.${random.pick(['push', 'replace'])}State(null, '', '?${pages++}')`, 'historyUpdated'),
      () => run(`location.${random.pick(['assign', 'replace'])}('${page()}')`, 'load'),
      () => run(`Object.assign(document.createElement('a'), { href: '${redirect(page())}' }).click()`, 'load'),
      () =>
        run(
          `document.body.innerHTML += '<form method=post action="${page()}"></form>'; document.forms[0].submit()`,
          'load',
        ),
      async () => go(`${(await b.evaluate('location.href')).result.value.split('#')[0]}#${pages++}`),
    ];
    const plainSteps = steps.filter((_step, index) => ![1, 8].includes(index));
    await b.open('<!doctype html><body>');
    await b.subscribe(['browsingContext']);
    for (let count = 0; count < 6; count++) {
      await b.events(await random.pick(plainSteps)(), byFrame(b));
    }
    const last = random.pick([
      steps[1],
      steps[8],
      async () => {
        await b.send('browsingContext.reload', { context, wait: 'complete' });
        return 'reloading';
      },
      () => go(random.pick(['about:blank', 'data:text/html,hello', 'http://:bad'])),
    ]);
    await b.events(await last(), byFrame(b));
    await b.send('browsingContext.getTree', { root: context });
    await b.send('browsingContext.traverseHistory', { context, delta: random.pick([1, -99]) });
    await b.send('browsingContext.navigate', { context, url: 'http://nowhere.invalid/', wait: 'complete' });
  }),

  'bidi contexts': overBidi(async (b) => {
    const { random, site } = b;
    await b.subscribe(['browsingContext.contextCreated', 'browsingContext.contextDestroyed'], {});
    const userContext = random.chance(0.3) ? (await b.send('browser.createUserContext', {})).userContext : undefined;
    const { context } = await b.send('browsingContext.create', {
      type: random.pick(['tab', 'window']),
      background: random.pick([undefined, true]),
      userContext,
    });
    b.name(context, 'NEW');
    await b.events('creating');
    const frames = (depth) =>
      depth === 0
        ? ''
        : random
            .list(0, 2, () => `<iframe src="${site.page(frames(depth - 1), { host: random.pick(HOSTS) })}"></iframe>`)
            .join('');
    await b.send('browsingContext.navigate', { context, url: site.page(frames(2)), wait: 'complete' });
    await b.forgetEvents();
    await b.send('browsingContext.getTree', { root: context, maxDepth: random.pick([undefined, 0, 1]) });
    await b.send('script.getRealms', { context, type: random.pick([undefined, 'window', 'worker']) });
    await b.send('browsingContext.activate', { context });
    await b.see('document.visibilityState', context);
    await b.evaluate('document.querySelector("iframe")?.remove()', context);
    await b.see('frames.length', context);
    await b.events('removing a frame');
    await b.evaluate(`void (window.popup = open('', '', '${random.pick(['', 'popup'])}'))`, context);
    const popup = await b.event('browsingContext.contextCreated');
    await b.send('browsingContext.close', { context: popup.context });
    await b.events('opening and closing a popup');
    if (userContext) await b.send('browser.removeUserContext', { userContext });
    else await b.send('browsingContext.close', { context });
    await b.event('browsingContext.contextDestroyed', (info) => info.context === context);
    await b.events('closing');
    await b.send('browsingContext.activate', { context });
  }),

  'bidi history and frames': overBidi(async (b) => {
    const { random, context, site } = b;
    // chromedriver sometimes fails to navigate a frame to another site.
    const page = (html) => site.page(`<!doctype html>${html}`);
    const go = (id, url) => b.send('browsingContext.navigate', { context: id, url, wait: 'complete' });
    await go(context, page('first'));
    await go(context, page(`<iframe src="${page('framed')}"></iframe>`));
    const frame = (await b.setUp('browsingContext.getTree', { root: context })).contexts[0].children[0].context;
    b.name(frame, 'FRAME');
    await b.subscribe(['browsingContext']);
    const url = page('next');
    await go(frame, url);
    await b.events('navigating a frame');
    await go(frame, `${url}#part`);
    await b.events('staying on its page');
    const [method, params] = random.pick([
      ['close', {}],
      ['activate', {}],
      ['traverseHistory', { delta: -1 }],
      ['setViewport', { viewport: null }],
    ]);
    await b.send(`browsingContext.${method}`, { context: frame, ...params });
    await b.send('browsingContext.reload', { context: frame, wait: 'complete' });

    await go(context, page('last'));
    await b.forgetEvents();
    const sameDocument = random.pick([undefined, 'location.hash = "a"', 'history.pushState(null, "", "?a")']);
    if (sameDocument) await b.evaluate(`${sameDocument}; new Promise((resolve) => setTimeout(resolve))`);
    else await go(context, page('beyond'));
    await b.forgetEvents();
    await b.send('browsingContext.traverseHistory', { context, delta: -1 });
    await b.event(
      `browsingContext.${sameDocument ? (sameDocument.includes('hash') ? 'fragmentNavigated' : 'historyUpdated') : 'navigationCommitted'}`,
    );
    // Only we report a load for a page from the back/forward cache.
    await b.events(`going back from ${sameDocument ?? 'another page'}`, ({ method }) =>
      /[lL]oad/.test(method) ? undefined : 'tab',
    );
  }),

  'bidi realms': overBidi(async (b) => {
    const { random, context, site } = b;
    await b.open('<!doctype html><body>');
    await b.subscribe(['script.realmCreated', 'script.realmDestroyed', 'log']);
    const byName = ({ method }) => method;
    await b.send('script.evaluate', { expression: '1', target: { context, sandbox: 'box' }, awaitPromise: false });
    await b.events('using a sandbox');
    const script = site.page(`console.${random.pick(['log', 'warn'])}('started')`, {
      headers: { 'content-type': 'text/javascript' },
    });
    await b.evaluate(
      `void (window.worker = new Worker('${script}', { type: '${random.pick(['classic', 'module'])}' }))`,
    );
    const { source } = await b.event('log.entryAdded');
    await b.events('starting a worker', byName);
    await b.send(
      'script.evaluate',
      { expression: '[self, typeof document]', target: { realm: source.realm }, awaitPromise: false },
      ({ result }) => result.value[1],
    );
    await b.evaluate('worker.terminate()');
    await b.event('script.realmDestroyed');
    await b.events('ending it');
    await b.send('script.evaluate', { expression: '1', target: { realm: source.realm }, awaitPromise: false });
    await b.open('<!doctype html>next', { host: random.pick(HOSTS) });
    await b.events('navigating', ({ method, params }) => `${method} ${params.sandbox}`);
  }),

  'bidi prompts': overBidi(async (b) => {
    const { random, context } = b;
    await b.open('<!doctype html>');
    await b.subscribe(['browsingContext.userPromptOpened', 'browsingContext.userPromptClosed']);
    for (let count = 0; count < 4; count++) {
      const call = `${random.pick(['alert', 'confirm', 'prompt', 'prompt'])}(${random.pick(['', '"Sure?"', '"é\\n", "yes"', '1, ""'])})`;
      await b.evaluate(`void (window.answer = new Promise((resolve) => setTimeout(() => resolve([${call}]))))`);
      await b.event('browsingContext.userPromptOpened');
      const answer = { accept: random.pick([undefined, true, false]), userText: random.pick([undefined, '', 'typed']) };
      await b.send('browsingContext.handleUserPrompt', { context, ...answer });
      await b.event('browsingContext.userPromptClosed');
      await b.events(`${call} and ${JSON.stringify(answer)}`);
      await b.see(`answer /* to ${call} and ${JSON.stringify(answer)} */`);
    }
    await b.send('browsingContext.handleUserPrompt', { context });
  }),

  'bidi emulation': overBidi(async (b) => {
    const { random, context } = b;
    await b.open('<!doctype html><body style="height: 900px">');
    for (let count = 0; count < 8; count++) {
      const [method, params, question] = random.pick(OVERRIDES)(random);
      await b.send(method, { ...params, contexts: [context] });
      await b.see(`${question} /* after ${JSON.stringify(params)} */`);
    }
    const viewport = { width: random.int(200, 900), height: random.int(200, 900) };
    await b.send('browsingContext.setViewport', {
      context,
      viewport,
      devicePixelRatio: random.pick([undefined, 1, 2]),
    });
    await b.see(`[innerWidth, innerHeight, devicePixelRatio, ${MEDIA}]`);
    const clip = random.pick([
      undefined,
      { type: 'box', x: random.int(-9, 99), y: 5, width: random.int(0, 999), height: 40 },
    ]);
    await b.send(
      'browsingContext.captureScreenshot',
      { context, clip, origin: random.pick(['viewport', 'document']) },
      ({ data }) => [16, 20].map((offset) => Buffer.from(data, 'base64').readUInt32BE(offset)),
    );
  }),
};
