import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { WebSocketServer } from 'ws';
import { can } from '../support/abilities.ts';
import { createTest, expect, expectError, inBothModes } from '../support/fixtures.ts';
import { fetchIn, headerList, startWorker, WORKER_TYPES } from '../support/network.ts';

const OFFLINE = { type: 'offline' };
const set = (client, networkConditions, scope = {}) =>
  client.send('emulation.setNetworkConditions', { networkConditions, ...scope });
const state = async (client, target) => [
  await client.evaluate(target, 'navigator.onLine'),
  await fetchIn(client, target, '/ping'),
];
const [UP, DOWN] = [
  [true, 'ok'],
  [false, 'failed'],
];

async function openTab(client, url) {
  const userContext = await client.createUserContext();
  const context = await client.createTab({ userContext });
  await client.navigate(context, url);
  return { context, userContext, scope: { userContexts: [userContext] } };
}

const OPEN_SOCKET = `new Promise((resolve) => {
  const socket = new WebSocket('/socket');
  const seen = [];
  socket.onopen = () => resolve();
  socket.onerror = (event) => seen.push(event.isTrusted);
  self.closed_ = new Promise((done) => (socket.onclose = ({ code, wasClean }) => done([...seen, code, wasClean])));
})`;

inBothModes({}, (test) => {
  test('offline holds at each scope, and null uncovers the wider one', async ({ client, site, tab }) => {
    const { context, scope } = await openTab(client, site.page());
    await client.navigate(tab, site.page());
    const both = async () => [await state(client, context), await state(client, tab)];
    await set(client, OFFLINE, { contexts: [context] });
    expect(await both()).toEqual([DOWN, UP]);
    await set(client, OFFLINE, scope);
    await set(client, null, { contexts: [context] });
    expect(await both()).toEqual([DOWN, UP]);
    await set(client, OFFLINE);
    await set(client, null, scope);
    expect(await both()).toEqual([DOWN, DOWN]);
    await set(client, null);
    expect(await both()).toEqual([UP, UP]);
  });

  test('the page and its cross-site frame hear of it, and navigations fail', async ({ client, site, tab }) => {
    await client.navigate(tab, site.page(`<iframe src="${site.crossSite('/frame')}"></iframe>`));
    const targets = [tab, ...(await client.frames(tab))];
    for (const target of targets)
      await client.evaluate(target, 'seen = []; void (ononline = onoffline = (event) => seen.push(event.type))');
    await set(client, OFFLINE, { contexts: [tab] });
    for (const target of targets) expect(await state(client, target)).toEqual(DOWN);
    await set(client, null, { contexts: [tab] });
    for (const target of targets) expect(await client.evaluate(target, 'seen')).toEqual(['offline', 'online']);
    await set(client, OFFLINE, { contexts: [tab] });
    await expectError(client.navigate(tab, site.url('/never')), 'unknown error', 'ERR_INTERNET_DISCONNECTED');
    await client.navigate(tab, 'data:text/html,<script>first = navigator.onLine</script>');
    expect(await client.evaluate(tab, can('lastingOffline') ? 'first' : 'navigator.onLine')).toBe(false);
  });

  test('a new tab is offline from the start', async ({ client, site }) => {
    const userContext = await client.createUserContext();
    await set(client, OFFLINE, { userContexts: [userContext] });
    const context = await client.createTab({ userContext });
    expect(await client.evaluate(context, 'navigator.onLine')).toBe(false);
    await expectError(client.navigate(context, site.url('/never')), 'unknown error', 'ERR_INTERNET_DISCONNECTED');
    expect(site.requests).toEqual([]);
  });

  test('a tab stays offline when a popup in its process is back online', async ({ client, site }) => {
    const { context } = await openTab(client, site.page());
    await client.subscribe('browsingContext.load');
    await client.evaluate(context, 'void open("/popup")', { userActivation: true });
    const popup = await client.event('browsingContext.load', ({ url }) => url.endsWith('/popup'));
    await set(client, OFFLINE, { contexts: [context, popup.context] });
    await set(client, null, { contexts: [popup.context] });
    expect(await fetchIn(client, context, '/ping')).toBe('failed');
    expect(await fetchIn(client, popup.context, '/ping')).toBe('ok');
  });

  test('workers go offline, and open WebSockets fail with 1006', async ({ client, site }) => {
    const server = new WebSocketServer({ server: site.server });
    const received = [];
    server.on('connection', (socket) => socket.on('message', (data) => received.push(data)));
    const { context, scope } = await openTab(client, site.page(`<iframe src="${site.crossSite('/frame')}"></iframe>`));
    const targets = { page: context, frame: (await client.frames(context))[0] };
    for (const type of WORKER_TYPES) targets[type] = await startWorker(client, site, context, type);
    for (const target of Object.values(targets)) await client.evaluate(target, OPEN_SOCKET);
    await set(client, OFFLINE, scope);
    for (const [name, target] of Object.entries(targets)) {
      expect.soft(await state(client, target), name).toEqual(DOWN);
      expect.soft(await client.evaluate(target, 'closed_'), name).toEqual([true, 1006, false]);
    }
    await set(client, null, scope);
    for (const [name, target] of Object.entries(targets)) expect.soft(await state(client, target), name).toEqual(UP);
    expect(received).toEqual([]);
    server.close();
  });

  test('a socket fails also where the page has wrapped WebSocket', async ({ client, site, tab }) => {
    const server = new WebSocketServer({ server: site.server });
    await client.navigate(
      tab,
      site.page('<script>const Own = WebSocket; WebSocket = function (url) { return new Own(url) }</script>'),
    );
    await client.evaluate(tab, OPEN_SOCKET);
    await set(client, OFFLINE, { contexts: [tab] });
    expect(await client.evaluate(tab, 'closed_')).toEqual([true, 1006, false]);
    server.close();
  });

  test("a tab's own scope takes in its dedicated worker", async ({ client, site, tab }) => {
    await client.navigate(tab, site.page());
    const worker = await startWorker(client, site, tab, 'dedicated-worker');
    await set(client, OFFLINE, { contexts: [tab] });
    expect(await state(client, worker)).toEqual(DOWN);
  });

  test('a WebTransport session is closed', async ({ client, site, tab }) => {
    const silent = createSocket('udp4').bind(0, '127.0.0.1');
    await once(silent, 'listening');
    await client.navigate(tab, site.page());
    const hello = once(silent, 'message');
    await client.evaluate(
      tab,
      `void (ended = new WebTransport('https://127.0.0.1:${silent.address().port}').closed.catch(String))`,
    );
    await hello;
    await set(client, OFFLINE, { contexts: [tab] });
    expect(await client.evaluate(tab, 'ended')).toContain('close() is called');
    silent.close();
  });

  test('mapper:throttled slows a tab that stays online', async ({ client, site, tab }) => {
    site.route('/large', 'x'.repeat(30_000));
    await client.navigate(tab, site.page());
    const duration = (url, init = '{}') =>
      client.evaluate(
        tab,
        `(async (start) => (await (await fetch('${url}', ${init})).text(), Date.now() - start))(Date.now())`,
      );
    const throttle = (limits) => set(client, { type: 'mapper:throttled', ...limits }, { contexts: [tab] });
    await throttle({ latency: 300 });
    expect(await duration('/small')).toBeGreaterThan(250);
    await throttle({ download: 100_000 });
    expect(await duration('/large')).toBeGreaterThan(250);
    await throttle({ upload: 100_000 });
    expect(await duration('/small', `{ method: 'POST', body: 'x'.repeat(30_000) }`)).toBeGreaterThan(250);
    expect(await state(client, tab)).toEqual(UP);
    await expectError(throttle({ download: 0 }), 'invalid argument', 'download');
  });
});

// In a shared browser the tab would close with its session.
createTest({ mode: 'attach', capabilities: { 'mapper:ownBrowser': true } })(
  'ending the session brings the browser back online, without the extra headers',
  async ({ mapper, site }) => {
    const first = await mapper.newSession();
    const tab = await first.createTab();
    await first.navigate(tab, site.page());
    await set(first, OFFLINE);
    await first.send('network.setExtraHeaders', { headers: headerList({ 'x-extra': 'yes' }) });
    await first.send('session.end');
    const second = await mapper.newSession();
    expect(await state(second, tab)).toEqual(UP);
    expect((await site.request('/ping')).headers).not.toHaveProperty('x-extra');
    await second.send('browsingContext.close', { context: tab });
    await second.send('session.end');
  },
);
