import { gzipSync } from 'node:zlib';
import { needs } from '../support/abilities.ts';
import { test as base, expect, expectError } from '../support/fixtures.ts';
import { base64, fetchIn, networkEvent, startWorker, text } from '../support/network.ts';

const test = base.extend<any>({
  /** Adds a collector, and gives its id. */
  collect: async ({ client }, use) => {
    const ids = [];
    await client.subscribe('network');
    await use(async (params = {}) => {
      const { collector } = await client.send('network.addDataCollector', {
        dataTypes: ['request', 'response'],
        maxEncodedDataSize: 10_000_000,
        ...params,
      });
      ids.push(collector);
      return collector;
    });
    await Promise.allSettled(ids.map((collector) => client.send('network.removeDataCollector', { collector })));
  },
});

async function data(client, path, params = {}) {
  const { request } = (await networkEvent(client, 'responseCompleted', path)).request;
  return (await client.send('network.getData', { request, dataType: 'response', ...params })).bytes;
}

test('bodies are kept byte for byte, and outlive their tab', async ({ client, site, tab, collect, skip }) => {
  needs(skip, 'exactBodies');
  await collect();
  site.route('/latin', Buffer.from([0xe9, 0x41]), { 'content-type': 'text/plain; charset=latin1' });
  site.route('/zipped', gzipSync('日本'), { 'content-encoding': 'gzip' });
  site.route('/empty', (_request, response) => response.writeHead(204).end());
  site.route('/hop', (_request, response) => response.writeHead(302, { location: '/landing' }).end('moved'));
  site.route('/frame', 'framed', { 'content-length': 6 });
  const html = `<iframe src="${site.crossSite('/frame')}"></iframe>`;
  await client.navigate(tab, site.route('/top', html, { 'content-length': html.length }));
  for (const url of ['/latin', '/zipped', '/empty', '/hop', 'data:image/png;base64,/w=='])
    await fetchIn(client, tab, url);
  await fetchIn(client, await startWorker(client, site, tab, 'dedicated-worker'), '/from-worker');
  const expected = {
    '/top': text(html),
    '/frame': text('framed'),
    '/latin': base64([0xe9, 0x41]),
    '/zipped': text('日本'),
    '/empty': text(''),
    '/hop': text('ok'),
    '/w==': base64([0xff]),
    '/from-worker': text('ok'),
  };
  const check = async () => {
    for (const [path, bytes] of Object.entries(expected)) expect(await data(client, path), path).toEqual(bytes);
  };
  await client.navigate(tab, site.crossSite(site.page()));
  await check();
  await client.send('browsingContext.close', { context: tab });
  await check();
});

test('request bodies: text, bytes, a blob and a large one', async ({ client, site, tab, collect, skip }) => {
  needs(skip, 'exactBodies');
  await collect({ dataTypes: ['request'] });
  await client.navigate(tab, site.page());
  const bodies = {
    '/text': [`'héllo'`, text('héllo')],
    '/bytes': ['new Uint8Array([0, 255])', base64([0, 255])],
    '/blob': ['new Blob([new Uint8Array([1, 255])])', base64([1, 255])],
    '/large': [`'x'.repeat(200000)`, text('x'.repeat(200_000))],
  };
  for (const [path, [body, bytes]] of Object.entries<any>(bodies)) {
    await fetchIn(client, tab, path, `{ method: 'POST', body: ${body} }`);
    expect(await data(client, path, { dataType: 'request' })).toEqual(bytes);
  }
  await expectError(data(client, '/text'), 'no such network data');
  await fetchIn(client, tab, '/get');
  await expectError(data(client, '/get', { dataType: 'request' }), 'no such network data');
});

test('a collector takes only what fits its size and scope', async ({ client, site, tab, collect }) => {
  const userContext = await client.createUserContext();
  const [small, exact, own, foreign] = [
    await collect({ maxEncodedDataSize: 1 }),
    await collect({ maxEncodedDataSize: 2 }),
    await collect({ contexts: [tab] }),
    await collect({ userContexts: [userContext] }),
  ];
  await client.navigate(tab, site.url('/x'));
  for (const collector of [exact, own]) expect(await data(client, '/x', { collector })).toEqual(text('ok'));
  for (const collector of [small, foreign])
    await expectError(data(client, '/x', { collector }), 'no such network data');
  for (const maxEncodedDataSize of [0, 200_000_001])
    await expectError(collect({ maxEncodedDataSize }), 'invalid argument');
  await expectError(collect({ contexts: [tab], userContexts: [userContext] }), 'invalid argument');
  await expectError(collect({ contexts: ['nowhere'] }), 'no such frame');
});

test('a body goes with its last owner', async ({ client, site, tab, collect }) => {
  const [first, second, third] = [await collect(), await collect(), await collect()];
  const { navigation: request } = await client.navigate(tab, site.url('/x'));
  await expectError(data(client, '/x', { disown: true }), 'invalid argument');
  expect(await data(client, '/x', { collector: first, disown: true })).toEqual(text('ok'));
  await expectError(data(client, '/x', { collector: first }), 'no such network data');
  await client.send('network.disownData', { request, dataType: 'response', collector: second });
  expect(await data(client, '/x')).toEqual(text('ok'));
  await client.send('network.removeDataCollector', { collector: third });
  await expectError(data(client, '/x'), 'no such network data');
  await expectError(data(client, '/x', { collector: third }), 'no such network collector');
});

test('getData waits for a body that is on its way, until it ends or breaks off', async ({
  client,
  site,
  tab,
  collect,
}) => {
  await collect();
  let stream;
  site.route('/slow', (_request, response) =>
    (stream = response.writeHead(200, { 'content-type': 'application/json' })).write('['),
  );
  await client.navigate(tab, site.page());
  const start = async (path) => {
    await client.evaluate(tab, `void fetch('${path}').then((response) => response.text())`);
    const { request } = (await networkEvent(client, 'responseStarted', path)).request;
    return { reply: client.send('network.getData', { request, dataType: 'response' }) };
  };
  const whole = await start('/slow?whole');
  stream.end(']');
  expect(await whole.reply).toEqual({ bytes: text('[]') });
  const broken = await start('/slow?broken');
  stream.destroy();
  await expectError(broken.reply, 'unavailable network data');
});

test("a body that the page never reads is collected, and stays the page's to read", async ({
  client,
  site,
  tab,
  collect,
}) => {
  await collect();
  site.route('/unread', 'saved', { 'cache-control': 'no-store' });
  await client.navigate(tab, site.page());
  await client.evaluate(tab, `fetch('/unread').then((response) => void (window.kept = response))`);
  const { request } = (await networkEvent(client, 'responseStarted', '/unread')).request;
  expect(await client.send('network.getData', { request, dataType: 'response' })).toEqual({ bytes: text('saved') });
  expect(await client.evaluate(tab, 'kept.text()')).toBe('saved');
});

test('an unread body that is larger than any buffer is collected too', async ({ client, site, tab, collect }) => {
  await collect();
  const body = 'x'.repeat(8e6);
  site.route('/large', body, { 'cache-control': 'no-store' });
  await client.navigate(tab, site.page());
  await client.evaluate(tab, `fetch('/large').then((response) => void (window.kept = response))`);
  const { request } = (await networkEvent(client, 'responseStarted', '/large')).request;
  const { bytes } = await client.send('network.getData', { request, dataType: 'response' });
  expect(bytes.value.length).toBe(body.length);
  expect(await client.evaluate(tab, 'kept.text().then((text) => text.length)')).toBe(body.length);
});

test('the body of a cached script is collected', async ({ client, site, tab, collect }) => {
  await collect();
  site.route('/cached.js', 'window.ran = 1', { 'cache-control': 'max-age=1000' });
  await client.navigate(tab, site.page('<script src="/cached.js"></script>'));
  await networkEvent(client, 'responseCompleted', '/cached.js');
  client.clear();
  await client.navigate(tab, site.page('<script src="/cached.js"></script>'));
  expect((await networkEvent(client, 'responseCompleted', '/cached.js')).response.fromCache).toBe(true);
  expect(await data(client, '/cached.js')).toEqual(text('window.ran = 1'));
});
