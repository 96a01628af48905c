import { readFile } from 'node:fs/promises';
import yauzl from 'yauzl';
import { zipFile } from '../../src/classic/extras/zip.ts';
import { createClassicTest, Driver } from '../support/classic.ts';
import { expect, expectError } from '../support/fixtures.ts';
import { startMapper } from '../support/mapper.ts';

const test = createClassicTest({
  webSocketUrl: true,
  'se:downloadsEnabled': true,
  'goog:loggingPrefs': { browser: 'INFO', performance: 'ALL' },
});

const zipped = async (name, text) => ({ file: (await zipFile(name, Buffer.from(text))).toString('base64') });

test('uploaded files are appended to an input', async ({ driver, site }) => {
  await driver.go(site.page('<input type=file multiple hidden>'));
  const input = await driver.find('input');
  await input.type(await driver.post('/se/file', await zipped('ä.txt', 'one')));
  await input.type(await driver.post('/se/file', await zipped('b.txt', 'two')));
  const script = 'return Promise.all([...arguments[0].files].map(async (file) => file.name + (await file.text())))';
  expect(await driver.run(script, input)).toEqual(['ä.txtone', 'b.txttwo']);
  await expectError(input.type(`${import.meta.dirname}/missing`), 'invalid argument', 'File not found');
  await expectError(driver.post('/se/file', await zipped('../out', '')), 'invalid argument', 'escapes');
  await expectError(driver.post('/se/file', { file: 'AAAA' }), 'invalid argument', 'not a zip');
});

test('downloads are listed, fetched and deleted', async ({ driver, site }) => {
  const client = await driver.bidi();
  await client.subscribe('browsingContext.downloadEnd');
  await driver.go(site.route('/report', 'figures', { 'content-disposition': 'attachment; filename=report.txt' }));
  const { filepath } = await client.event('browsingContext.downloadEnd');
  await client.close();
  expect(await driver.get('/se/files')).toMatchObject({ names: ['report.txt'], files: [{ size: 7 }] });
  const { contents } = await driver.post('/se/files', { name: 'report.txt' });
  const zip = await yauzl.fromBufferPromise(Buffer.from(contents, 'base64'));
  const unpacked = [];
  for await (const entry of zip.eachEntry()) {
    unpacked.push(entry.fileName, (await (await zip.openReadStreamPromise(entry)).toArray()).join(''));
  }
  expect(unpacked).toEqual(['report.txt', 'figures']);
  expect(await (await fetch(`${driver.base}/se/files/report.txt`)).text()).toBe('figures');
  await expectError(driver.post('/se/files', { name: '../report.txt' }), 'invalid argument');
  await expectError(driver.get('/se/files/..%2Freport.txt'), 'invalid argument');
  await driver.delete('/se/files');
  await expect(readFile(filepath)).rejects.toMatchObject({ code: 'ENOENT' });
});

test('logs hold the console, errors and requests, and are emptied by reading', async ({ driver, site }) => {
  const read = (type) => driver.post('/se/log', { type });
  await Promise.all((await driver.get('/se/log/types')).map(read));
  site.route('/missing.js', (_request, response) => response.writeHead(404).end());
  const url = site.page(
    '<script src=/missing.js></script><script>console.debug(0); console.log("n: %d", 1); null.x</script>',
  );
  await driver.go(url);
  const entries = await read('browser');
  expect(entries.map(({ level, source }) => `${level} ${source}`).sort()).toEqual([
    'INFO console-api',
    'SEVERE javascript',
    'SEVERE network',
  ]);
  expect(entries.find(({ level }) => level === 'INFO').message).toMatch(/page-\d+ \d+:\d+ n: 1$/);
  expect(await read('browser')).toEqual([]);
  const events = (await read('performance')).map(({ message }) => JSON.parse(message).message);
  expect(events.find(({ method }) => method === 'Network.requestWillBeSent').params.request.url).toBe(url);
  await expectError(read('devtools'), 'invalid argument', 'devtools');

  await driver.go(
    site.page(`<script>console.warn('a<', 1); Promise.reject(new Error('late'));
      reported = new Promise((resolve) => (onunhandledrejection = () => setTimeout(resolve)))</script>`),
  );
  await driver.run('await reported');
  expect((await driver.post('/log', { type: 'browser' })).map(({ message }) => message)).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/ "a\\u003C" 1$/),
      expect.stringContaining('Uncaught (in promise) Error: late'),
    ]),
  );
});

test('the driver log has the commands, and the other logs follow their preferences', async ({ mapper, site }) => {
  const driver = await Driver.start(mapper, {
    'goog:loggingPrefs': { driver: 'INFO', performance: 'ALL', devtools: 'ALL' },
    'goog:chromeOptions': {
      perfLoggingPrefs: { enableNetwork: false, traceCategories: 'blink.user_timing' },
      devToolsEventsToLog: ['Page.loadEventFired'],
    },
    'mapper:ownBrowser': true,
  });
  const read = async (type) => (await driver.post('/log', { type })).map(({ message }) => message);
  for (const mark of ['first', 'second']) {
    await driver.go(site.page(`<script>performance.mark('${mark}')</script>`));
    const events = (await read('performance')).map((message) => JSON.parse(message).message);
    expect(new Set(events.map(({ method }) => method.split('.')[0]))).toEqual(new Set(['Page', 'Tracing']));
    expect(
      events.filter(({ params }) => /^(first|second)$/.test(params.name)).map(({ params }) => params.name),
    ).toEqual([mark]);
  }
  expect(new Set((await read('devtools')).map((message) => JSON.parse(message).method))).toEqual(
    new Set(['Page.loadEventFired']),
  );
  await expectError(driver.find('nav'), 'no such element');
  expect(await read('driver')).toEqual(
    expect.arrayContaining([
      'COMMAND POST /url',
      expect.stringContaining('RESPONSE POST /element ERROR no such element'),
    ]),
  );
  await driver.delete();
});

test('network conditions cut the page off until they are deleted', async ({ driver, site }) => {
  const [path, fetches] = ['/chromium/network_conditions', 'return fetch("/").then(() => true, () => false)'];
  await driver.go(site.page());
  await driver.post(path, { network_conditions: { offline: true, latency: 0, throughput: 0 } });
  expect(await driver.run(fetches)).toBe(false);
  await driver.post(path, { network_conditions: { latency: 1, throughput: 1e6 } });
  expect(await driver.get(path)).toEqual({
    offline: false,
    latency: 1,
    download_throughput: 1e6,
    upload_throughput: 1e6,
  });
  await driver.post(path, { network_name: 'Regular 3G' });
  expect(await driver.get(path)).toMatchObject({ latency: 100, download_throughput: 768_000 });
  expect(await driver.run('const start = Date.now(); await fetch("/"); return Date.now() - start')).toBeGreaterThan(95);
  await expectError(driver.post(path, { network_name: '6G' }), 'unknown error', 'Regular 3G');
  expect(await driver.post('/network_connection', { parameters: { type: 1 } })).toBe(1);
  expect([await driver.get('/network_connection'), await driver.run(fetches)]).toEqual([1, false]);
  await driver.delete(path);
  expect(await driver.run(fetches)).toBe(true);
});

test('a permission is set for the current page', async ({ driver, site }) => {
  await driver.go(site.page());
  await driver.post('/permissions', { descriptor: { name: 'geolocation' }, state: 'granted' });
  expect(await driver.run('return (await navigator.permissions.query({ name: "geolocation" })).state')).toBe('granted');
});

test('raw CDP reaches the current tab', async ({ driver }) => {
  await driver.run('document.title = "mine"');
  const command = { cmd: 'Runtime.evaluate', params: { expression: 'document.title' } };
  expect((await driver.post('/goog/cdp/execute', command)).result.value).toBe('mine');
  expect(await driver.post('/chromium/send_command', command)).toBe(null);
});

test('an untrusted client can upload, but has neither raw CDP nor our files', async ({ site, onTestFinished }) => {
  // Only loopback is let in, so the test opens nothing to the network.
  const mapper = await startMapper(['--host', '0.0.0.0', '--no-auth', '--allowed-ips', '127.0.0.1']);
  onTestFinished(() => mapper.stop());
  const driver = await Driver.start(mapper);
  await driver.go(site.page('<input type=file>'));
  const input = await driver.find('input');
  await input.type(await driver.post('/se/file', await zipped('a.txt', 'one')));
  expect(await driver.run('return arguments[0].files[0].text()', input)).toBe('one');
  await expectError(input.type(import.meta.filename), 'invalid argument', 'trusted');
  await expectError(driver.go(import.meta.url), 'unsupported operation', 'trusted');
  await expectError(driver.get('/goog/cast/get_sinks'), 'unsupported operation', 'trusted');
  await expectError(
    driver.post('/goog/cdp/execute', { cmd: 'Browser.getVersion' }),
    'unsupported operation',
    'trusted',
  );
  await driver.delete();
});

test('mobile emulation holds in every tab, and clicks land', async ({ mapper, site }) => {
  const mobileEmulation = { deviceMetrics: { width: 360, height: 640, pixelRatio: 3 }, userAgent: 'Phone' };
  const driver = await Driver.start(mapper, { 'goog:chromeOptions': { mobileEmulation } });
  await driver.post('/window', await driver.post('/window/new'));
  await driver.go(site.page('<button style="margin-left: 800px" onclick="document.title = 1">go</button>'));
  await (await driver.find('button')).click();
  const seen = 'return [document.title, screen.width, devicePixelRatio, navigator.maxTouchPoints, navigator.userAgent]';
  expect(await driver.run(seen)).toEqual(['1', 360, 3, 1, 'Phone']);
  await driver.delete();
  const named = { 'goog:chromeOptions': { mobileEmulation: { deviceName: 'No such phone' } } };
  await expect(Driver.start(mapper, named)).rejects.toThrow('deviceMetrics');
});
