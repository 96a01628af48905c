import fc from 'fast-check';
import { createTest, expect } from '../support/fixtures.ts';

const test = createTest({ args: ['--sessions-per-browser', '2'] });

const text = (value) => ({ type: 'string', value });

/** Each takes a session's client, one of its tabs, and a mark that only this session uses. */
const COMMANDS = {
  tab: (c) => c.createTab(),
  userContext: async (c) => c.createTab({ userContext: await c.createUserContext() }),
  removeUserContext: async (c) => {
    const { userContexts } = await c.send('browser.getUserContexts');
    if (userContexts.length > 1) await c.send('browser.removeUserContext', userContexts.at(-1));
  },
  close: async (c, context) =>
    c.send('browsingContext.close', { context: await c.createTab({ referenceContext: context }) }),
  navigate: (c, tab, mark, site) => c.navigate(tab, site.url(`/?${mark}`)),
  popup: (c, tab, mark) => c.evaluate(tab, `void open('/?${mark}')`),
  frame: (c, tab, mark, site) =>
    c.evaluate(tab, `document.body.innerHTML = '<iframe src="${site.crossSite(`/?${mark}`)}"></iframe>'`),
  worker: (c, tab, mark) => c.evaluate(tab, `void new SharedWorker('/worker.js?${mark}')`),
  log: (c, tab, mark) => c.evaluate(tab, `console.log('${mark}')`),
  prompt: (c, tab, mark) => c.evaluate(tab, `confirm('${mark}')`),
  store: (c, tab, mark) => c.evaluate(tab, `document.cookie = '${mark}=1'; localStorage.${mark} = 1`),
  broadcast: (c, tab, mark) => c.evaluate(tab, `new BroadcastChannel('all').postMessage('${mark}')`),
  download: (c, tab, mark) =>
    c.evaluate(tab, `Object.assign(document.createElement('a'), { href: '/?${mark}', download: '${mark}' }).click()`),
  cookie: (c, _, name) => c.send('storage.setCookie', { cookie: { name, value: text('2'), domain: '127.0.0.1' } }),
  header: (c, _, mark) => c.send('network.setExtraHeaders', { headers: [{ name: 'x-mark', value: text(mark) }] }),
  userAgent: (c, _, userAgent) => c.send('emulation.setUserAgentOverride', { userAgent }),
  preload: (c, _, mark) => c.send('script.addPreloadScript', { functionDeclaration: `() => console.log('${mark}')` }),
  look: (c, tab) => c.evaluate(tab, `[document.cookie, Object.keys(localStorage), navigator.userAgent]`),
  cookies: (c) => c.send('storage.getCookies'),
  realms: (c) => c.send('script.getRealms'),
  targets: (c) => c.send('goog:cdp.sendCommand', { method: 'Target.getTargets' }),
};

const step = fc.tuple(fc.constantFrom(...Object.keys(COMMANDS)), fc.nat());
const idsIn = (messages) => new Set(JSON.stringify(messages).match(/\b[0-9A-F]{32}\b/g));

test.for([1, 2])(
  'random commands in two sessions leave no trace in the other: seed %i',
  async (seed, { mapper, site }) => {
    site.route(
      '/',
      `<script>(window.channel = new BroadcastChannel('all')).onmessage = ({ data }) => console.log(data)</script>`,
    );
    site.route('/worker.js', 'fetch("/from-worker" + location.search)');
    const marks = ['markOfA', 'markOfB'];
    const clients = await Promise.all(
      marks.map(async (mark, index) => {
        const client = await mapper.newSession();
        await client.subscribe(['browsingContext', 'log', 'network', 'script']);
        await client.send('browser.setDownloadBehavior', { downloadBehavior: { type: 'denied' } });
        const steps = fc.sample(step, { seed: seed * 2 + index, numRuns: 30, unbiased: true });
        for (const [name, pick] of [...steps, ['look', 0], ['cookies', 0], ['targets', 0]]) {
          const { contexts } = await client.send('browsingContext.getTree');
          const { context, url } = contexts.filter(({ originalOpener }) => !originalOpener).at(pick % 2 ? -1 : 0);
          if (url === 'about:blank') await COMMANDS.navigate(client, context, mark, site);
          await COMMANDS[name](client, context, mark, site);
        }
        return client;
      }),
    );
    await Promise.all(clients.map((client) => client.send('session.end')));

    const [a, b] = clients;
    expect(a.session.capabilities['goog:processID']).toBe(b.session.capabilities['goog:processID']);
    const marksIn = (seen) => marks.filter((mark) => JSON.stringify(seen).includes(mark));
    expect([marksIn(a.messages), marksIn(b.messages)]).toEqual([[marks[0]], [marks[1]]]);
    const idsOfB = idsIn(b.messages);
    expect([...idsIn(a.messages)].filter((id) => idsOfB.has(id))).toEqual([]);
    expect(site.requests.filter((request) => marksIn(request).length > 1)).toEqual([]);
  },
);
