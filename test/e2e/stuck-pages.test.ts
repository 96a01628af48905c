import { createClassicTest } from '../support/classic.ts';
import { expect, expectError } from '../support/fixtures.ts';

const test = createClassicTest({ webSocketUrl: true, unhandledPromptBehavior: 'ignore' }).extend<any>({
  bidi: async ({ driver }, use) => {
    const client = await driver.bidi();
    await use(client);
    await client.close();
  },
});

/** Holds the tab's renderer in a synchronous request, and gives the function that answers it. */
async function hold(client, context, site) {
  let release;
  const url = site.route('/held', (_request, response) => (release = () => response.end()));
  const over = client.evaluate(context, `x = new XMLHttpRequest(); x.open('GET', '${url}', false); x.send()`);
  over.catch(() => {});
  await site.request('/held');
  return () => (release(), over);
}

/** A tab in the renderer process of `opener`. */
async function popupOf(client, opener, site) {
  const subscription = await client.subscribe('browsingContext.load');
  const url = site.page('<title>popup</title>');
  await client.evaluate(opener, `void open('${url}')`);
  const { context } = await client.event('browsingContext.load', (params) => params.url === url);
  await client.send('session.unsubscribe', { subscriptions: [subscription] });
  return context;
}

async function crash(client, context) {
  const { session } = await client.send('goog:cdp.getSession', { context });
  await expectError(client.send('goog:cdp.sendCommand', { method: 'Page.crash', session }), 'unknown error', 'crashed');
}

test('a command on a page that does not answer times out, and does nothing later', async ({ driver, bidi, site }) => {
  await driver.go(site.page('<button onclick="this.textContent = 1">0</button>'));
  const button = await driver.find('button');
  await driver.post('/timeouts', { pageLoad: 0 });
  const release = await hold(bidi, await driver.get('/window'), site);
  await expectError(button.click(), 'timeout', 'did not answer');
  await release();
  await driver.post('/timeouts', { pageLoad: 60_000 });
  expect(await button.get('text')).toBe('0');
});

test('a script may keep the page busy for longer than the page load timeout', async ({ driver }) => {
  await driver.post('/timeouts', { pageLoad: 0 });
  expect(await driver.run('for (const end = Date.now() + 2500; Date.now() < end; ); return 1')).toBe(1);
});

test('a page in an endless loop can be left, in the same tab and site', async ({ driver, site }) => {
  await driver.go(site.page());
  await driver.run(`setTimeout(() => { navigator.sendBeacon('/spinning'); for (;;); })`);
  await site.request('/spinning');
  await driver.post('/timeouts', { pageLoad: 0 });
  await expectError(driver.get('/title'), 'timeout');
  await driver.post('/timeouts', { pageLoad: 30_000 });
  await driver.go(site.page('<title>next</title>'));
  expect(await driver.get('/title')).toBe('next');
});

test('a prompt in another tab of the process times a command out, and can be closed', async ({
  driver,
  bidi,
  site,
}) => {
  await driver.go(site.page('<title>opener</title>'));
  const opener = await driver.get('/window');
  const popup = await popupOf(bidi, opener, site);
  await bidi.subscribe('browsingContext.userPromptOpened', { contexts: [popup] });
  const answer = bidi.evaluate(popup, 'confirm()');
  await bidi.event('browsingContext.userPromptOpened');
  await driver.post('/timeouts', { pageLoad: 0 });
  await expectError(driver.get('/title'), 'timeout');
  await driver.post('/timeouts', { pageLoad: 60_000 });
  await driver.post('/window', { handle: popup });
  await driver.post('/alert/accept');
  await driver.post('/window', { handle: opener });
  expect([await answer, await driver.get('/title')]).toEqual([true, 'opener']);
});

test('a crashed tab fails every command, and has its settings once it is navigated', async ({ driver, bidi, site }) => {
  const context = await driver.get('/window');
  await driver.go(site.page('<p>doomed'));
  const keys = (...actions) => ({ context, actions: [{ type: 'key', id: 'keys', actions }] });
  const underWay = bidi
    .send('input.performActions', keys({ type: 'pause', duration: 600_000 }))
    .catch((error) => error);
  await crash(bidi, context);
  expect((await underWay).message).toContain('crashed');
  for (const [method, params] of Object.entries({
    'browsingContext.print': { context },
    'browsingContext.captureScreenshot': { context },
    'browsingContext.locateNodes': { context, locator: { type: 'css', value: 'p' } },
    'browsingContext.setViewport': { context, viewport: { width: 300, height: 300 } },
    'emulation.setTimezoneOverride': { contexts: [context], timezone: 'UTC' },
    'input.performActions': keys({ type: 'keyDown', value: 'a' }, { type: 'keyUp', value: 'a' }),
  })) {
    await expectError(bidi.send(method, params), 'unknown error', 'crashed');
  }
  for (const path of ['/url', '/title', '/cookie', '/screenshot']) {
    await expectError(driver.get(path), 'unknown error', 'crashed');
  }
  await expectError(driver.post('/print'), 'unknown error', 'crashed');
  await expectError(driver.post('/goog/cdp/execute', { cmd: 'Page.printToPDF' }), 'unknown error', 'crashed');

  const { script } = await bidi.send('script.addPreloadScript', { functionDeclaration: '() => (window.early = 1)' });
  await driver.go(site.page());
  await driver.go(site.page('<script>document.title = window.early</script>'));
  expect(await driver.get('/title')).toBe('1');
  await bidi.send('script.removePreloadScript', { script });
});

test('a setting that a busy tab turns down late is refused, and one that it takes holds', async ({
  driver,
  bidi,
  site,
}) => {
  await driver.go(site.page());
  const opener = await driver.get('/window');
  const popup = await popupOf(bidi, opener, site);
  const setTimezone = (context, timezone) =>
    bidi.send('emulation.setTimezoneOverride', { contexts: [context], timezone });
  await setTimezone(opener, 'Asia/Tokyo');
  const release = await hold(bidi, popup, site);
  const conflicting = setTimezone(popup, 'Europe/Paris').catch((error) => error);
  const harmless = bidi.send('emulation.setTouchOverride', { contexts: [popup], maxTouchPoints: 3 });
  // Subscribing gives up on the busy renderer. The settings, which came before, must not have.
  await bidi.subscribe('input.fileDialogOpened', { contexts: [popup] });
  await release();
  await harmless;
  expect((await conflicting).code).toBe('unsupported operation');
  expect(await bidi.evaluate(popup, 'Intl.DateTimeFormat().resolvedOptions().timeZone')).toBe('Asia/Tokyo');
});

test('a setting that a busy tab never takes is refused and taken back', async ({ driver, bidi, site }) => {
  await driver.go(site.page());
  const context = await driver.get('/window');
  const release = await hold(bidi, context, site);
  const setting = bidi.send('emulation.setTimezoneOverride', { contexts: [context], timezone: 'Pacific/Fiji' });
  await expectError(setting, 'unknown error', 'has not answered');
  await release();
  expect(await bidi.evaluate(context, 'Intl.DateTimeFormat().resolvedOptions().timeZone')).not.toBe('Pacific/Fiji');
});

test('classic and BiDi can print and capture one tab at the same time', async ({ driver, bidi, site }) => {
  await driver.go(site.page('<p>line'.repeat(200)));
  const context = await driver.get('/window');
  const viaBidi = async (method) => (await bidi.send(`browsingContext.${method}`, { context })).data;
  const all = await Promise.all([
    driver.post('/print'),
    viaBidi('print'),
    viaBidi('captureScreenshot'),
    viaBidi('print'),
  ]);
  expect(all.map((data) => atob(data).slice(1, 4))).toEqual(['PDF', 'PDF', 'PNG', 'PDF']);
});
