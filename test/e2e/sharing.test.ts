import { readdir } from 'node:fs/promises';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { can, needs } from '../support/abilities.ts';
import { zip } from '../support/archives.ts';
import { startChromium } from '../support/chromium.ts';
import { Driver } from '../support/classic.ts';
import { createTest, expect, expectError } from '../support/fixtures.ts';
import { http, ownMapper, postSession, scratchFolder } from '../support/system.ts';

const SHARING = ['--sessions-per-browser', '8'];
const OWN = 'mapper:ownBrowser';
const pidOf = (client) => client.session.capabilities['goog:processID'];
const text = (value) => ({ type: 'string', value });
const tabsOf = async (client) => (await client.send('browsingContext.getTree')).contexts.map(({ context }) => context);

/** A session with its first tab. It ends with the test. */
async function open(mapper, capabilities = {}) {
  const client = await mapper.newSession(capabilities);
  onTestFinished(() => Promise.allSettled([client.socket.readyState === 1 && client.send('session.end')]));
  const [tab] = await tabsOf(client);
  const cdp = async (method, params = {}, session?) =>
    (await client.send('goog:cdp.sendCommand', { method, params, session })).result;
  return Object.assign(client, { tab, cdp, run: (script) => client.evaluate(tab, script) });
}

/** `a` acts, and `b` must not notice. Both show the same page, and `b` listens to everything. */
const test = createTest({ args: SHARING }).extend<any>({
  pair: async ({ mapper, site }, use) => {
    const [a, b] = await Promise.all([open(mapper), open(mapper)]);
    expect(pidOf(a)).toBe(pidOf(b));
    await Promise.all([a, b].map((each) => each.navigate(each.tab, site.url())));
    await b.subscribe(['browsingContext', 'log', 'network', 'script']);
    b.clear();
    await use({ a, b, heard: () => b.messages.filter(({ type }) => type === 'event').map(({ method }) => method) });
  },
});

test('tabs, frames, workers, prompts, logs and downloads are those of one session', async ({ pair, site }) => {
  const { a, b, heard } = pair;
  await b.subscribe(['Target.attachedToTarget', 'Browser.downloadProgress'].map((name) => `goog:cdp.${name}`));
  await a.subscribe(['browsingContext', 'script', 'log']);
  const [folderA, folderB] = [await scratchFolder(), await scratchFolder()];
  const saveIn = (destinationFolder) => ({ downloadBehavior: { type: 'allowed', destinationFolder } });
  await a.send('browser.setDownloadBehavior', saveIn(folderA));
  await b.send('browser.setDownloadBehavior', saveIn(folderB));
  site.route('/w.js', '');
  site.route('/file', 'content', { 'content-disposition': 'attachment; filename=a.txt' });
  const frame = site.crossSite(site.page(`<iframe src="/file"></iframe>`));
  const userContext = await a.createUserContext();
  const other = await a.createTab({ userContext });
  await a.run(`alert('hello'); console.log('mine'); open('/popup'); new Worker('/w.js'); new SharedWorker('/w.js');
    document.body.append(Object.assign(document.createElement('iframe'), { src: '${frame}' }));
    navigator.serviceWorker.register('/w.js').then(() => {})`);
  for (const type of ['dedicated-worker', 'shared-worker', 'service-worker'])
    await a.event('script.realmCreated', (realm) => realm.type === type);
  expect(await a.event('browsingContext.downloadEnd')).toMatchObject({ status: 'complete' });

  expect(await tabsOf(a)).toHaveLength(3);
  expect([await readdir(folderA), await readdir(folderB)]).toEqual([['a.txt'], []]);
  expect((await b.send('browsingContext.getTree')).contexts).toMatchObject([{ userContext: 'default', children: [] }]);
  expect((await b.send('script.getRealms')).realms).toHaveLength(1);
  expect((await b.send('browser.getUserContexts')).userContexts).toEqual([{ userContext: 'default' }]);
  expect((await b.send('browser.getClientWindows')).clientWindows).toHaveLength(1);
  await expectError(b.send('browsingContext.close', { context: other }), 'no such frame');
  await expectError(b.send('browser.removeUserContext', { userContext }), 'no such user context');
  expect(await b.run('navigator.serviceWorker.getRegistrations()')).toEqual([]);
  expect(heard()).toEqual([]);
});

test('cookies, storage, the cache and permissions are those of one session', async ({ pair: { a, b }, site }) => {
  site.route('/cached', 'text', { 'cache-control': 'max-age=600' });
  const origin = site.url('');
  await a.send('storage.setCookie', { cookie: { name: 'set', value: text('1'), domain: '127.0.0.1' } });
  await a.send('permissions.setPermission', { descriptor: { name: 'geolocation' }, state: 'granted', origin });
  await a.run(`(async () => {
    document.cookie = 'page=1'; localStorage.x = 1; await caches.open('x');
    await new Promise((done) => (indexedDB.open('x').onsuccess = done));
    await new Promise((held) => navigator.locks.request('x', () => new Promise(held)).catch(() => {}));
  })()`);
  const state = `(async () => [document.cookie, localStorage.length, (await caches.keys()).length,
    (await indexedDB.databases()).length, (await navigator.locks.query()).held.length,
    (await navigator.permissions.query({ name: 'geolocation' })).state, await (await fetch('/cached')).text()])()`;
  await b.send('storage.deleteCookies');
  expect(await a.run(state)).toEqual(['set=1; page=1', 1, 1, 1, 1, 'granted', 'text']);
  expect(await b.run(state)).toEqual(['', 0, 0, 0, 0, 'prompt', 'text']);
  expect((await b.send('storage.getCookies')).cookies).toEqual([]);
  await a.run(state);
  expect(site.requests.filter(({ path }) => path === '/cached')).toHaveLength(2);
});

test('intercepts and overrides at the widest scope stop at the session', async ({ pair: { a, b }, site }) => {
  const state = `[navigator.userAgent, navigator.language, navigator.onLine, new Date(0).getTimezoneOffset(),
    innerWidth, outerWidth, window.preloaded, document.hasFocus(), document.visibilityState]`;
  const before = await b.run(state);
  await a.subscribe('network');
  await a.send('network.addIntercept', { phases: ['beforeRequestSent'] });
  await a.send('network.setExtraHeaders', { headers: [{ name: 'x-a', value: text('1') }] });
  await a.send('script.addPreloadScript', { functionDeclaration: '() => window.preloaded = true' });
  await a.send('emulation.setUserAgentOverride', { userAgent: 'A' });
  await a.send('emulation.setNetworkConditions', { networkConditions: { type: 'offline' } });
  const userContexts = ['default'];
  await a.send('emulation.setLocaleOverride', { locale: 'nl', userContexts });
  await a.send('emulation.setTimezoneOverride', { timezone: 'Asia/Tokyo', userContexts });
  await a.send('browsingContext.setViewport', { viewport: { width: 300, height: 300 }, userContexts });
  await a.send('browsingContext.activate', { context: a.tab });
  const [{ clientWindow }] = (await a.send('browser.getClientWindows')).clientWindows;
  await a.send('browser.setClientWindowState', { clientWindow, state: 'normal', width: 600 });
  expect((await a.run(state)).slice(0, 5)).toEqual(['A', 'nl', false, -540, 300]);

  await b.navigate(b.tab, site.url('/b'));
  expect((await site.request('/b')).headers['x-a']).toBeUndefined();
  expect(await b.run(state)).toEqual(before);
  expect(a.events('network.beforeRequestSent').filter(({ request }) => request.url.endsWith('/b'))).toEqual([]);
});

test('raw CDP reaches the session’s own things, and no others', async ({ pair: { a, b } }) => {
  await b.run(`document.cookie = 'b=1'`);
  const { browserContextId } = (await b.cdp('Target.getTargetInfo', { targetId: b.tab })).targetInfo;
  const { windowId } = await b.cdp('Browser.getWindowForTarget', { targetId: b.tab });
  const { session: sessionId } = await b.send('goog:cdp.getSession', { context: b.tab });
  const { session: ownTab } = await a.send('goog:cdp.getSession', { context: a.tab });
  for (const via of [undefined, ownTab]) {
    const { targetInfos } = await a.cdp('Target.getTargets', {}, via);
    expect(targetInfos.filter(({ type }) => type === 'page')).toMatchObject([{ targetId: a.tab }]);
    expect((await a.cdp('Storage.getCookies', {}, via)).cookies).toEqual([]);
    for (const [method, params, message] of [
      ['Target.closeTarget', { targetId: b.tab }, 'No target'],
      ['Target.attachToTarget', { targetId: b.tab, flatten: true }, 'No target'],
      ['Target.detachFromTarget', { sessionId }, 'No session'],
      ['Target.disposeBrowserContext', { browserContextId }, 'Failed to find'],
      ['Target.createTarget', { url: 'about:blank', browserContextId }, 'Failed to find'],
      ['Storage.clearCookies', { browserContextId }, 'Failed to find'],
      ['Browser.setWindowBounds', { windowId, bounds: { width: 700 } }, 'window not found'],
    ])
      await expectError(a.cdp(method, params, via), 'unknown error', message);
    for (const method of ['Tracing.start', 'Target.attachToBrowserTarget', 'Emulation.addScreen', 'Made.up'])
      await expectError(a.cdp(method, {}, via), 'unsupported operation', OWN);
  }
  await expectError(a.cdp('Fetch.enable'), 'unsupported operation', OWN);
  await expectError(a.cdp('Target.setAutoAttach', { autoAttach: false }), 'unsupported operation', OWN);
  await expectError(a.cdp('Runtime.evaluate', { expression: '1' }, sessionId), 'invalid argument');

  await a.cdp('Browser.grantPermissions', { permissions: ['geolocation'] }, ownTab);
  const state = `navigator.permissions.query({ name: 'geolocation' }).then(({ state }) => state + document.cookie)`;
  expect([await a.run(state), await b.run(state)]).toEqual(['granted', 'promptb=1']);
});

test('browser.close ends one session and its tabs, and the browser serves the next', async ({ pair, mapper, site }) => {
  const { a, b, heard } = pair;
  const connectionEnded = new Promise((resolve) => site.route('/held', (_, response) => response.on('close', resolve)));
  await a.run(`onbeforeunload = (event) => event.preventDefault(); void fetch('/held')`);
  await site.request('/held');
  await a.send('browser.close');
  await connectionEnded;
  expect([await b.run('1'), heard()]).toEqual([1, []]);
  await b.send('session.end');
  expect(pidOf(await open(mapper))).toBe(pidOf(a));
});

const EXTENSION = zip({ 'manifest.json': '{"manifest_version":3,"name":"x","version":"1"}' }).toString('base64');

test('what is browser-wide is refused later, and gets a browser of its own at the start', async ({ mapper, skip }) => {
  needs(skip, 'extensions');
  const sharing = await open(mapper);
  expect(sharing.session.capabilities['goog:chromeOptions'].debuggerAddress).toBeUndefined();
  const install = (client) =>
    client.send('webExtension.install', { extensionData: { type: 'base64', value: EXTENSION } });
  await expectError(install(sharing), 'unsupported operation', OWN);
  const own = await open(mapper, { [OWN]: true });
  expect(await install(own)).toEqual({ extension: expect.any(String) });
  const extended = await open(mapper, { 'goog:chromeOptions': { extensions: [EXTENSION] } });
  expect(new Set([sharing, own, extended].map(pidOf)).size).toBe(3);
});

test('chromedriver’s extra endpoints stop at the session, or are refused', async ({ mapper, pair: { b }, site }) => {
  const driver = await Driver.start(mapper);
  onTestFinished(() => driver.delete());
  expect(driver.capabilities['goog:processID']).toBe(pidOf(b));
  await driver.go(site.url());
  const state = `navigator.permissions.query({ name: 'geolocation' }).then(({ state }) =>
    [state, new Date(0).getTimezoneOffset(), navigator.onLine, document.cookie])`;
  const before = await b.run(state);
  await driver.post('/permissions', { descriptor: { name: 'geolocation' }, state: 'granted' });
  await driver.post('/time_zone', { time_zone: 'Asia/Tokyo' });
  await driver.post('/chromium/network_conditions', { network_conditions: { offline: true } });
  const cookies = [{ name: 'a', value: '1', url: site.url() }];
  await driver.post('/goog/cdp/execute', { cmd: 'Storage.setCookies', params: { cookies } });
  expect(await driver.run(`return ${state}`)).toEqual(['granted', -540, false, 'a=1']);
  expect(await b.run(state)).toEqual(before);
  if (can('cast')) await expectError(driver.get('/goog/cast/get_sinks'), 'unsupported operation', OWN);
  if (can('globalPrivacyControl'))
    await expectError(driver.post('/privacy', { gpc: true }), 'unsupported operation', OWN);
});

test('preferences hold that a user context would not inherit', async ({ mapper, site, skip }) => {
  needs(skip, 'preferences');
  const folder = await scratchFolder();
  const withPrefs = (prefs) => open(mapper, { 'goog:chromeOptions': { prefs } });
  const [saving, allowing] = await Promise.all([
    withPrefs({ 'download.default_directory': folder }),
    withPrefs({ 'profile.default_content_setting_values.geolocation': 1 }),
  ]);
  await saving.subscribe('browsingContext.downloadEnd');
  await saving.navigate(saving.tab, site.route('/file', 'x', { 'content-disposition': 'attachment; filename=a.txt' }));
  await saving.event('browsingContext.downloadEnd');
  expect(await readdir(folder)).toEqual(['a.txt']);
  await allowing.navigate(allowing.tab, site.url());
  expect(await allowing.run(`navigator.permissions.query({ name: 'geolocation' }).then(({ state }) => state)`)).toBe(
    'granted',
  );
});

test.for([
  [[], 2],
  [['--share-untrusted'], 1],
])('two untrusted sessions on a server with %j have %i browser(s)', async ([flags, browsers]) => {
  const beyondLoopback = ['--host', '0.0.0.0', '--no-auth', '--allowed-ips', '127.0.0.1'];
  const mapper = await ownMapper([...SHARING, ...beyondLoopback, ...flags]);
  const sessions = await Promise.all([mapper.newSession(), mapper.newSession()]);
  expect(new Set(sessions.map(pidOf)).size).toBe(browsers);
});

test('a browser that dies ends its own sessions, with the reason', async () => {
  const mapper = await ownMapper(['--sessions-per-browser', '2']);
  const start = async () => (await postSession(mapper)).value;
  const sessions = [await start(), await start(), await start()];
  const pids = sessions.map(({ capabilities }) => capabilities['goog:processID']);
  expect([pids[1] === pids[0], pids[2] === pids[0]]).toEqual([true, false]);
  process.kill(pids[0], 'SIGKILL');
  await mapper.printed('Session ended', 2);
  const titles = sessions.map(
    async ({ sessionId }) => (await http(mapper, 'GET', `/session/${sessionId}/title`)).value,
  );
  const over = { error: 'invalid session id', message: expect.stringContaining('SIGKILL') };
  expect(await Promise.all(titles)).toMatchObject([over, over, '']);
  expect((await start()).capabilities['goog:processID']).toBe(pids[2]);
});

test('an attached browser takes N sessions, warm ones too, and keeps its own tabs from them', async ({ site }) => {
  const chromium = await startChromium();
  onTestFinished(() => chromium.stop());
  const mapper = await ownMapper(['--attach', chromium.httpUrl, '--sessions-per-browser', '2', '--warm', '1']);
  const [a, b] = [await open(mapper), await open(mapper)];
  await expectError(mapper.newSession(), 'session not created', 'admits 2 sessions at a time');
  // A tab of the browser's owner runs, though no session takes it.
  await fetch(`${chromium.httpUrl}/json/new?${site.page(`<script>fetch('/runs')</script>`)}`, { method: 'PUT' });
  await site.request('/runs');
  expect([await tabsOf(a), await tabsOf(b)]).toEqual([[a.tab], [b.tab]]);

  await Promise.all([once(a.socket, 'close'), a.send('browser.close')]);
  await expectError(mapper.newSession({ [OWN]: true }), 'session not created', 'shared by other sessions');
  await Promise.all([once(b.socket, 'close'), b.send('session.end')]);
  expect(await tabsOf(await open(mapper, { [OWN]: true }))).toHaveLength(2);
});
