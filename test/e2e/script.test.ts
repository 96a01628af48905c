import { plain } from '../support/client.ts';
import { test as base, expect, expectError } from '../support/fixtures.ts';

const test = base.extend({
  call: ({ client, tab }, use) =>
    use((functionDeclaration, args = [], more = {}) =>
      client.send('script.callFunction', {
        functionDeclaration,
        arguments: args,
        target: { context: tab },
        awaitPromise: true,
        ...more,
      }),
    ),
});

const text = (value) => ({ type: 'string', value });
const channel = (more = {}) => ({ type: 'channel', value: { channel: 'news', ...more } });

const VALUES = [
  { type: 'undefined' },
  { type: 'null' },
  text('"); throw 1; //'),
  { type: 'number', value: '-0' },
  { type: 'bigint', value: '-12345678901234567890' },
  { type: 'date', value: '2020-01-02T03:04:05.000Z' },
  { type: 'regexp', value: { pattern: 'a\\/b', flags: 'gi' } },
  { type: 'set', value: [{ type: 'boolean', value: true }] },
  { type: 'map', value: [[{ type: 'number', value: 1 }, text('one')]] },
  { type: 'object', value: [['__proto__', { type: 'array', value: [text('x')] }]] },
];

test('values make the round trip, also where the page has replaced built-ins', async ({ client, tab, site, call }) => {
  await client.navigate(
    tab,
    site.page(`<p>text</p><script>
    Array.prototype.map = Function.prototype.call = Function.prototype.apply = JSON.stringify = JSON.parse = Object.fromEntries =
    Document.prototype.querySelectorAll = Document.prototype.evaluate = () => { throw new Error('patched') }</script>`),
  );
  expect((await call('(...values) => values', VALUES)).result).toEqual({ type: 'array', value: VALUES });
  expect(
    (
      await call('function () { return this.value }', [], {
        this: { type: 'object', value: [['value', text('mine')]] },
      })
    ).result,
  ).toEqual(text('mine'));
  for (const locator of [
    { type: 'css', value: 'p' },
    { type: 'xpath', value: '//p' },
    { type: 'innerText', value: 'text' },
  ]) {
    const { nodes } = await client.send('browsingContext.locateNodes', { context: tab, locator });
    expect((await call('(node) => node.outerHTML', nodes)).result).toEqual(text('<p>text</p>'));
  }
});

test('a function sees the page’s globals and none of ours', async ({ client, tab, call }) => {
  const globals = await client.evaluate(tab, `window.f = 1; window.$0 = 2; Object.keys(window).length`);
  const { result } = await call('() => [f, $0, Object.keys(window).length] // comment', [text('x'), channel()]);
  expect(plain(result)).toEqual([1, 2, globals]);
  await expectError(call('42'), 'invalid argument', 'function');
});

test('an exception has its value and its place in the client’s source', async ({ call }) => {
  const { exceptionDetails } = await call('function mine() {\n  throw { code: 7 }\n}');
  expect(plain(exceptionDetails.exception)).toEqual({ code: 7 });
  expect(exceptionDetails).toMatchObject({
    lineNumber: 1,
    columnNumber: 2,
    stackTrace: { callFrames: [{ functionName: 'mine' }] },
  });
  const textOf = async (thrown) => (await call(`() => { throw ${thrown} }`)).exceptionDetails.text;
  expect(await textOf('{ toString: () => "out of stock" }')).toBe('out of stock');
  expect([await textOf('Object.create(null)'), await textOf('2n')]).toEqual(['Uncaught', '2']);
  expect(await textOf('Symbol("s")')).toBe('Symbol(s)');
});

test('a paint worklet is a worklet, and no sandbox of its page', async ({ client, tab, site }) => {
  await client.navigate(tab, site.page());
  await client.evaluate(tab, `CSS.paintWorklet.addModule('${site.route('/paint.js', '')}')`);
  const { realms } = await client.send('script.getRealms', { context: tab, type: 'window' });
  expect(realms.map(({ sandbox }) => sandbox)).toEqual([undefined]);
});

test('a handle lives in its realm until it is disowned', async ({ client, tab, call }) => {
  const { handle } = (await call('() => ({ a: 1 })', [], { resultOwnership: 'root' })).result;
  expect(plain((await call('([object]) => object.a', [{ type: 'array', value: [{ handle }] }])).result)).toBe(1);
  await expectError(call('() => {}', [{ handle }], { target: { context: tab, sandbox: 'box' } }), 'no such handle');
  await client.send('script.disown', { handles: [handle], target: { context: tab } });
  await expectError(call('() => {}', [{ handle }]), 'no such handle');
});

test('a shared id holds in sandboxes and same-origin frames, until the document goes', async ({
  client,
  tab,
  site,
  call,
}) => {
  await client.navigate(
    tab,
    site.page(`<p id="it"></p><iframe src="/same"></iframe><iframe src="${site.crossSite('/')}"></iframe>`),
  );
  const [same, cross] = await client.frames(tab);
  const { sharedId } = (await call('() => it')).result;
  const idIn = async (target) => plain((await call('(node) => node.id', [{ sharedId }], { target })).result);
  expect(await idIn({ context: tab, sandbox: 'box' })).toBe('it');
  expect(await idIn({ context: same })).toBe('it');
  await expectError(idIn({ context: cross }), 'no such node');
  await client.navigate(tab, site.url('/next'));
  await expectError(idIn({ context: tab }), 'no such node');
});

test('a script waiting in a page that navigates fails; one sent meanwhile runs in the next page', async ({
  client,
  tab,
  site,
}) => {
  const waiting = expectError(client.evaluate(tab, 'new Promise(() => {})'), 'unknown error', 'destroyed');
  let answer;
  const url = site.route('/held', (_request, response) => (answer = () => response.end('held')));
  const navigation = client.navigate(tab, url);
  await site.request('/held');
  const during = client.evaluate(tab, 'location.href');
  await client.send('browser.getUserContexts');
  answer();
  expect([url, 'about:blank']).toContain(await during);
  await Promise.all([waiting, navigation]);
});

test('a frame that has never loaded has a realm', async ({ client, tab, site }) => {
  await client.navigate(
    tab,
    site.page('<div style="height: 90000px"></div><iframe loading="lazy" src="/lazy"></iframe>'),
  );
  expect(await client.evaluate((await client.frames(tab))[0], 'location.href')).toBe('about:blank');
});

test('a channel sends in order with the log, and can give handles', async ({ client, tab, call }) => {
  await client.subscribe(['script.message', 'log'], { contexts: [tab] });
  await call(`(send) => { send({ n: 1 }); console.log('between'); send('two') }`, [channel({ ownership: 'root' })]);
  const events = client.messages.filter(({ method }) => method).map(({ params }) => params);
  expect(events.map(({ data, text }) => text ?? plain(data))).toEqual([{ n: 1 }, 'between', 'two']);
  expect(plain((await call('(message) => message.n', [{ handle: events[0].data.handle }])).result)).toBe(1);
});

test('preload scripts run first, in order, by scope, in frames and popups', async ({ client, tab, site }) => {
  const userContext = await client.createUserContext();
  const add = async (name, scope) =>
    (
      await client.send('script.addPreloadScript', {
        functionDeclaration: `() => { (window.ran ??= []).push('${name}') }`,
        ...scope,
      })
    ).script;
  const scripts = [
    await add('tab', { contexts: [tab] }),
    await add('all'),
    await add('user', { userContexts: [userContext] }),
  ];
  const probe = site.page('<script>var first = String(window.ran)</script>');
  await client.navigate(tab, site.page(`<iframe src="${site.crossSite(probe)}"></iframe>`));
  expect(await client.evaluate((await client.frames(tab))[0], 'first')).toBe('tab,all');

  const other = await client.createTab({ userContext });
  await client.navigate(other, probe);
  expect(await client.evaluate(other, 'first')).toBe('all,user');
  const popup = `new Promise((resolve) => { const popup = open('${probe}'); popup.onload = () => resolve(popup.first) })`;
  expect(await client.evaluate(other, popup)).toBe('all,user');
  expect(await client.evaluate(other, 'String(open().ran)')).toBe('all,user');

  for (const script of scripts) await client.send('script.removePreloadScript', { script });
  await client.navigate(tab, probe);
  expect(await client.evaluate(tab, 'first')).toBe('undefined');
  await expectError(client.send('script.removePreloadScript', { script: scripts[0] }), 'no such script');
});

test('a worker’s realm names its owner, runs scripts and is reported when it ends', async ({ client, tab, site }) => {
  await client.subscribe('script', { contexts: [tab] });
  site.route('/worker.js', '');
  await client.navigate(tab, site.page(`<script>worker = new Worker('/worker.js')</script>`));
  const { realm, owners, origin } = await client.event(
    'script.realmCreated',
    ({ type }) => type === 'dedicated-worker',
  );
  const { realms } = await client.send('script.getRealms', { context: tab, type: 'window' });
  expect([owners, origin]).toEqual([[realms[0].realm], site.url('/worker.js')]);
  expect(await client.evaluate({ realm }, 'typeof importScripts')).toBe('function');
  await client.evaluate(tab, 'worker.terminate()');
  await client.event('script.realmDestroyed', (event) => event.realm === realm);
  await expectError(client.evaluate({ realm }, '1'), 'no such frame');
});

test('a node shows the page’s shadow roots and not the browser’s', async ({ client, tab, site }) => {
  await client.navigate(tab, site.page('<input><div><template shadowrootmode="closed"></template></div>'));
  const [input, div] = await client.evaluate(tab, '[...document.body.children]');
  expect([input.value.shadowRoot, div.value.shadowRoot.value.mode]).toEqual([null, 'closed']);
});
