import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { needs } from '../support/abilities.ts';
import { zip } from '../support/archives.ts';
import { Driver } from '../support/classic.ts';
import { expect, test } from '../support/fixtures.ts';
import { http, ownMapper, scratchFolder } from '../support/system.ts';

const start = (mapper, options, more = {}) => Driver.start(mapper, { 'goog:chromeOptions': options, ...more });

test.for(['--incognito', '--guest --start-maximized', '--kiosk', '--app=PAGE', '--user-data-dir=FOLDER'])(
  'with %s, windows, cookies, permissions and downloads are those of the first tab',
  async (switches, { mapper, site }) => {
    const [page, folder] = [site.page('<a href="/file">file</a>'), await scratchFolder()];
    site.route('/file', 'contents', { 'content-disposition': 'attachment; filename="a.txt"' });
    const args = switches.split(' ').map((arg) => arg.replace('PAGE', page).replace('FOLDER', join(folder, 'profile')));
    const driver = await start(mapper, { args }, { webSocketUrl: true });
    const client = await driver.bidi();
    expect(await driver.get('/window/handles')).toHaveLength(1);
    expect((await client.send('browser.getUserContexts')).userContexts).toEqual([{ userContext: 'default' }]);
    await driver.go(page);
    await driver.run('document.cookie = "a=1"');
    await driver.post('/cookie', { cookie: { name: 'b', value: '2' } });
    expect((await client.send('storage.getCookies', {})).cookies).toHaveLength(2);
    const permission = { descriptor: { name: 'geolocation' }, state: 'granted', origin: site.url('') };
    await client.send('permissions.setPermission', permission);
    const seen = 'return navigator.permissions.query({ name: "geolocation" }).then((p) => [document.cookie, p.state])';
    expect(await driver.run(seen)).toEqual(['a=1; b=2', 'granted']);

    await client.subscribe('browsingContext.downloadEnd');
    await client.send('browser.setDownloadBehavior', {
      downloadBehavior: { type: 'allowed', destinationFolder: folder },
    });
    await (await driver.find('a')).click();
    expect((await client.event('browsingContext.downloadEnd')).filepath).toBe(join(folder, 'a.txt'));
    expect(await driver.post('/window/rect', { width: 700, height: 500 })).toMatchObject({ width: 700, height: 500 });

    await driver.post('/window', await driver.post('/window/new', { type: 'tab' }));
    await driver.go(page);
    expect(await driver.run(seen)).toEqual(['a=1; b=2', 'granted']);
    await driver.delete();
  },
);

test('a device by its name, a proxy with its scheme, and a reply like that of chromedriver', async ({
  mapper,
  site,
}) => {
  const proxy = {
    proxyType: 'manual',
    httpProxy: site.url('/'),
    sslProxy: null,
    ftpProxy: 'x:1',
    noProxy: 'a.test, b.test',
  };
  const driver = await start(
    mapper,
    { mobileEmulation: { deviceName: 'Pixel 7', width: 1 } },
    { proxy, 'mapper:ownBrowser': true },
  );
  const { chrome, browserVersion, 'mapper:ignored': ignored } = driver.capabilities;
  expect(ignored).toEqual(['mobileEmulation.width', 'proxy.ftpProxy']);
  expect([existsSync(chrome.userDataDir), chrome.chromedriverVersion.split(' ')[0]]).toEqual([true, browserVersion]);
  expect((await http(mapper, 'GET', '/sessions')).value.at(-1)).toMatchObject({ capabilities: { chrome } });

  await driver.go('http://behind.test/a');
  const { headers } = await site.request('http://behind.test/a');
  expect(headers['user-agent']).toContain(
    `Pixel 7) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${browserVersion.split('.')[0]}.0.0.0`,
  );
  await driver.go(site.page());
  const seen = 'return [screen.width, screen.height, devicePixelRatio, navigator.userAgentData.platform]';
  expect(await driver.run(seen)).toEqual([412, 915, 2.625, 'Android']);
  await driver.delete();
  const withPassword = { proxyType: 'manual', httpProxy: 'me:pw@127.0.0.1:1' };
  await expect(start(mapper, {}, { proxy: withPassword })).rejects.toThrow('no user or password');
});

test('a detached browser outlives the server, but not its client’s quit', async ({ mapper, site, onTestFinished }) => {
  const first = await ownMapper();
  const [driver, quitter] = await Promise.all([start(first, { detach: true }), start(first, { detach: true })]);
  await quitter.delete();
  expect(existsSync(quitter.capabilities.chrome.userDataDir)).toBe(false);
  onTestFinished(async () => {
    process.kill(-driver.capabilities['goog:processID'], 'SIGKILL');
    await rm(dirname(driver.capabilities.chrome.userDataDir), { recursive: true, force: true, maxRetries: 10 });
  });
  await driver.go(site.page('<title>left open</title>'));
  await first.stop();
  const later = await start(mapper, driver.capabilities['goog:chromeOptions']);
  expect(await later.get('/title')).toBe('left open');
  await later.delete();
});

test('windowTypes makes other targets windows', async ({ mapper, site, skip }) => {
  needs(skip, 'extensions');
  const manifest = {
    manifest_version: 3,
    name: 'Probe',
    version: '1',
    permissions: ['offscreen'],
    background: { service_worker: 'w.js' },
  };
  const extension = zip({
    'manifest.json': JSON.stringify(manifest),
    'w.js': `chrome.offscreen.createDocument({ url: 'hidden.html', reasons: ['DOM_PARSER'], justification: 'Test' })
      .then(() => fetch('${site.url('/made')}'))`,
    'hidden.html': '<title>offscreen</title>',
  });
  const options = { windowTypes: ['background_page', 'iframe'], extensions: [extension.toString('base64')] };
  const driver = await start(mapper, options);
  expect(driver.capabilities['mapper:ignored']).toEqual(['windowTypes.iframe']);
  await site.request('/made');
  await expect.poll(() => driver.get('/window/handles'), { timeout: 20_000 }).toHaveLength(2);
  await driver.post('/window', { handle: (await driver.get('/window/handles'))[1] });
  expect(await driver.get('/title')).toBe('offscreen');
  await driver.delete();
});
