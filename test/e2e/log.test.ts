import { plain } from '../support/client.ts';
import { createTest, expect, inBothModes } from '../support/fixtures.ts';

const texts = (client) => client.events('log.entryAdded').map((entry) => entry.text);
const entry = (client, text) => client.event('log.entryAdded', (params) => params.text.includes(text));

const capabilities = { 'mapper:browserLogs': true, unhandledPromptBehavior: 'ignore' };

inBothModes({ capabilities }, (base) => {
  const test = base.extend({
    logged: async ({ client, tab }, use) => {
      await client.subscribe('log', { contexts: [tab] });
      await use(async (script) => {
        client.clear();
        await client.evaluate(tab, script);
        return client.events('log.entryAdded');
      });
    },
  });

  test('every console method, with its level', async ({ logged }) => {
    const entries = await logged(`
      for (const method of ['log', 'debug', 'info', 'warn', 'error', 'trace', 'dir', 'dirxml', 'table', 'group', 'groupCollapsed', 'count']) console[method]('x');
      console.assert(true); console.assert(false, 'x'); console.groupEnd(); console.clear(); console.time(); console.timeEnd()`);
    expect(entries.map(({ method, level }) => `${method} ${level}`).join()).toBe(
      'log info,debug debug,info info,warn warn,error error,trace debug,dir info,dirxml info,table info,' +
        'group info,groupCollapsed info,count info,assert error,groupEnd info,clear info,timeEnd info',
    );
  });

  test('text follows the format specifiers', async ({ logged }) => {
    const entries = await logged(`
      console.log('%s is %d, %i or %f%%', 'it', 1.5, '2', '2.5', 'more');
      console.log('%cstyled %o %s', 'color: red', { a: [1, 'b'] });
      console.log(1n, null, undefined, Symbol('s'), new Error('boom'), '%s')`);
    expect(entries.map(({ text }) => text)).toEqual([
      'it is 1, 2 or 2.5% more',
      'styled {a: [1, "b"]} %s',
      '1 null undefined Symbol(s) Error: boom %s',
    ]);
  });

  test('an entry has its arguments as logged, its source, stack and time', async ({ client, tab, site, logged }) => {
    const url = site.page('<script>function say(...args) { console.log(...args) }</script><p>');
    await client.navigate(tab, url);
    const before = await client.evaluate(tab, 'Date.now()');
    const [first, second] = await logged(`
      const state = { step: 1, deep: { list: [1] } };
      say(state, state, document.querySelector('p')); state.step++; state.later = true; say(state)`);
    expect(first.args.slice(0, 2).map(plain)).toEqual(Array(2).fill({ step: 1, deep: { list: [1] } }));
    expect(plain(second.args[0])).toEqual({ step: 2, deep: { list: [1] }, later: true });
    expect(first).toMatchObject({ type: 'console', source: { context: tab, userContext: 'default' } });
    expect(first.args[2]).toMatchObject({
      type: 'node',
      sharedId: expect.any(String),
      value: { localName: 'p', shadowRoot: null },
    });
    expect(first.stackTrace.callFrames[0]).toMatchObject({ functionName: 'say', url, lineNumber: 0 });
    expect(first.timestamp).toBeGreaterThanOrEqual(before);
  });

  test('uncaught errors and rejections', async ({ client, tab, site }) => {
    await client.subscribe('log', { contexts: [tab] });
    await client.navigate(
      tab,
      site.page(`<script>Promise.reject(new TypeError('no')); throw new Error('boom')</script>`),
    );
    for (const text of ['Error: boom', 'TypeError: no']) {
      expect(await entry(client, text)).toMatchObject({
        type: 'javascript',
        level: 'error',
        text,
        source: { context: tab },
      });
    }
  });

  test('frames, sandboxes and all three kinds of worker', async ({ client, tab, site }) => {
    await client.subscribe('log');
    for (const name of ['dedicated', 'shared', 'service'])
      site.route(`/${name}.js`, `console.log('${name}', { a: 1 })`);
    const frameUrl = site.crossSite(site.page(`<script>console.log('framed')</script>`));
    await client.navigate(
      tab,
      site.page(`<iframe src="${frameUrl}"></iframe><script>
      new Worker('/dedicated.js'); new SharedWorker('/shared.js'); navigator.serviceWorker.register('/service.js')</script>`),
    );
    await client.evaluate({ context: tab, sandbox: 'box' }, `console.log('boxed')`);
    expect((await entry(client, 'framed')).source.context).toBe((await client.frames(tab))[0]);
    const realmOf = async (text) => {
      const { source } = await entry(client, text);
      return (await client.send('script.getRealms')).realms.find(({ realm }) => realm === source.realm);
    };
    expect(await realmOf('boxed')).toMatchObject({ sandbox: 'box' });
    for (const name of ['dedicated', 'shared', 'service']) {
      expect(await realmOf(`${name} {a: 1}`)).toMatchObject({ type: `${name}-worker` });
    }
    expect((await entry(client, 'dedicated {a: 1}')).source.context).toBe(tab);
    expect((await entry(client, 'shared {a: 1}')).source.context).toBeUndefined();
    expect(texts(client).filter((text) => text.startsWith('dedicated'))).toHaveLength(1);
  });

  test('objects and text stay in order', async ({ logged }) => {
    const entries = await logged('for (let i = 0; i < 1200; i++) console.log(i % 3 ? { i } : i)');
    expect(entries.map(({ args }) => plain(args[0]))).toEqual(
      Array.from({ length: 1200 }, (_, i) => (i % 3 ? { i } : i)),
    );
  });

  test('nothing is lost to a navigation or a dialog', async ({ client, tab, site }) => {
    await client.subscribe('log', { contexts: [tab] });
    await client.subscribe('browsingContext.userPromptOpened');
    const next = site.page(`<script>console.log({ before: 'dialog' }); alert()</script>`);
    await client.navigate(
      tab,
      site.page(`<script>console.log({ before: 'leaving' }); location = '${site.crossSite(next)}'</script>`),
      'none',
    );
    await client.event('browsingContext.userPromptOpened');
    const entries = client.events('log.entryAdded').filter(({ type }) => type === 'console');
    expect(entries.map(({ args }) => plain(args[0]))).toEqual([{ before: 'leaving' }, { before: 'dialog' }]);
  });

  test('a tab that spins after logging holds up no other tab, and its entry still comes', async ({
    client,
    tab,
    site,
  }) => {
    await client.subscribe('log', { contexts: [tab] });
    const other = await client.createTab({ userContext: await client.createUserContext() });
    await client.navigate(
      tab,
      site.page(`<script>console.log({ next: 'spin' }); navigator.sendBeacon('/spinning'); for (;;);</script>`),
      'none',
    );
    await site.request('/spinning');
    expect(await client.evaluate(other, '1 + 1')).toBe(2);
    expect(plain((await entry(client, 'spin')).args[0])).toEqual({ next: 'spin' });
  });

  test('the last thousand entries from before the subscription are replayed once', async ({ client, tab }) => {
    await client.evaluate(tab, 'for (let i = 0; i < 1005; i++) console.log(i)');
    const subscription = await client.subscribe('log', { contexts: [tab] });
    await client.send('session.unsubscribe', { subscriptions: [subscription] });
    await client.subscribe('log', { contexts: [tab] });
    expect(texts(client)).toEqual(Array.from({ length: 1000 }, (_, i) => String(i + 5)));
  });

  test('the browser’s own messages come as generic entries', async ({ client, tab, site }) => {
    await client.subscribe('log', { contexts: [tab] });
    site.route('/missing.png', (_request, response) => response.writeHead(404).end());
    await client.navigate(
      tab,
      site.page('<img src="/missing.png"><script>1</script>', { 'content-security-policy': "script-src 'none'" }),
    );
    expect(await entry(client, 'Content Security Policy')).toMatchObject({ type: 'mapper:security', level: 'error' });
    expect(await entry(client, '/missing.png')).toMatchObject({ type: 'mapper:network', source: { context: tab } });
  });
});

createTest()('without the capability the browser’s own messages stay out', async ({ client, tab, site }) => {
  await client.subscribe('log');
  await client.navigate(tab, site.page('<script>1</script>', { 'content-security-policy': "script-src 'none'" }));
  await client.evaluate(tab, `console.log('mine')`);
  expect(texts(client)).toEqual(['mine']);
});
