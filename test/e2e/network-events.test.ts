import { gzipSync } from 'node:zlib';
import { needs } from '../support/abilities.ts';
import { expect, test } from '../support/fixtures.ts';
import {
  base64,
  eventNames,
  fetchIn,
  headerValues,
  networkEvent,
  startWorker,
  text,
  WORKER_TYPES,
} from '../support/network.ts';

const COMPLETE = ['beforeRequestSent', 'responseStarted', 'responseCompleted'];

test('a request is told in full: sizes, cookies, headers, timings and initiator', async ({ client, site }) => {
  const userContext = await client.createUserContext();
  const context = await client.createTab({ userContext });
  const body = gzipSync('x'.repeat(5000));
  site.route('/data', body, {
    'content-encoding': 'gzip',
    'content-length': body.length,
    'set-cookie': ['b=1', 'c=2'],
    'x-bytes': '\xff',
  });
  await client.navigate(
    context,
    site.page('<script>function ask() { return fetch("/data", { method: "POST", body: "héllo" }) }</script>', {
      'set-cookie': 'a=1; HttpOnly; SameSite=Strict',
    }),
  );
  await client.subscribe('network', { userContexts: [userContext] });
  await client.evaluate(context, 'ask().then((response) => response.text())');
  const { request, response, ...base } = await networkEvent(client, 'responseCompleted', '/data');
  expect(base).toMatchObject({ context, userContext, navigation: null, redirectCount: 0, isBlocked: false });
  expect(request).toMatchObject({
    method: 'POST',
    bodySize: 6,
    destination: '',
    initiatorType: 'fetch',
    cookies: [{ name: 'a', value: text('1'), httpOnly: true, sameSite: 'strict' }],
  });
  expect(request.headers.flatMap(({ name, value }) => [name, value.value]).sort()).toEqual(
    (await site.request('/data')).rawHeaders.sort(),
  );
  expect(response).toMatchObject({
    status: 200,
    protocol: 'http/1.1',
    fromCache: false,
    bodySize: body.length,
    content: { size: 5000 },
    bytesReceived: response.headersSize + body.length,
  });
  expect(headerValues(response, 'set-cookie')).toEqual(['b=1', 'c=2']);
  expect(response.headers).toContainEqual({ name: 'x-bytes', value: base64([0xff]) });
  const { fetchStart, requestStart, responseStart, responseEnd } = request.timings;
  expect([requestStart > fetchStart, responseStart > requestStart, responseEnd > responseStart]).toEqual([
    true,
    true,
    true,
  ]);
  const { initiator } = await networkEvent(client, 'beforeRequestSent', '/data');
  expect(initiator.stackTrace.callFrames[0].functionName).toBe('ask');
});

test('destination and initiator type follow the element', async ({ client, site, tab }) => {
  await client.subscribe('network.responseCompleted');
  site.route('/style', 'body { background: url(/background) }', { 'content-type': 'text/css' });
  const html = `<link rel="stylesheet" href="/style"><script src="/script"></script><img src="/image"><iframe src="/frame"></iframe>`;
  await client.navigate(tab, site.route('/top', html));
  const kinds = {};
  for (const path of ['/top', '/style', '/script', '/image', '/background', '/frame']) {
    const { request } = await networkEvent(client, 'responseCompleted', path);
    kinds[path] = [request.destination, request.initiatorType];
  }
  expect(kinds).toEqual({
    '/top': ['document', null],
    '/style': ['style', 'link'],
    '/script': ['script', 'script'],
    '/image': ['image', 'img'],
    '/background': ['image', 'css'],
    '/frame': ['iframe', 'iframe'],
  });
});

test('a cross-site frame reports its redirected navigation and its own requests', async ({ client, site, tab }) => {
  await client.subscribe(['network', 'browsingContext.navigationStarted'], { contexts: [tab] });
  site.route('/frame', '<script src="/inner"></script>');
  site.route('/hop', (_request, response) => response.writeHead(302, { location: site.crossSite('/frame') }).end());
  await client.navigate(tab, site.page('<iframe src="/hop"></iframe>'));
  const [context] = await client.frames(tab);
  const { navigation } = await client.event('browsingContext.navigationStarted', (event) => event.context === context);
  expect(await networkEvent(client, 'responseCompleted', '/hop')).toMatchObject({
    context,
    navigation,
    response: { status: 302 },
  });
  expect(await networkEvent(client, 'responseCompleted', '/frame')).toMatchObject({
    context,
    navigation,
    redirectCount: 1,
  });
  expect(await networkEvent(client, 'responseCompleted', '/inner')).toMatchObject({ context, navigation: null });
  for (const path of ['/hop', '/frame', '/inner']) expect(eventNames(client, path)).toEqual(COMPLETE);
});

test('workers report their scripts and their requests', async ({ client, site, skip }) => {
  needs(skip, 'sharedWorkerOverrides');
  const userContext = await client.createUserContext();
  const context = await client.createTab({ userContext });
  await client.navigate(context, site.page());
  await client.subscribe('network');
  for (const type of WORKER_TYPES) {
    await startWorker(client, site, context, type, `fetch('/from-${type}').then((response) => response.text())`);
    const event = await networkEvent(client, 'responseCompleted', `/from-${type}`);
    expect(event).toMatchObject({ userContext, context: type === 'dedicated-worker' ? context : null });
    expect(eventNames(client, `/from-${type}`)).toEqual(COMPLETE);
    await networkEvent(client, 'responseCompleted', `/${type}.js`);
    expect(eventNames(client, `/${type}.js`)).toEqual(COMPLETE);
  }
});

test('a request that never ends fails when its document or its tab goes', async ({ client, site, tab }) => {
  await client.subscribe('network');
  site.route('/never', () => {});
  for (const [path, leave] of [
    ['/never?navigate', () => client.navigate(tab, site.crossSite(site.page()))],
    ['/never?close', () => client.send('browsingContext.close', { context: tab })],
  ] as const) {
    await client.navigate(tab, site.page(`<script>fetch('${path}')</script>`));
    await site.request(path);
    await leave();
    expect(await networkEvent(client, 'fetchError', path)).toMatchObject({
      context: tab,
      errorText: 'net::ERR_ABORTED',
    });
    expect(eventNames(client, path)).toEqual(['beforeRequestSent', 'fetchError']);
  }
});

test('an error page and a body that breaks off are told apart', async ({ client, site, tab }) => {
  await client.subscribe('network');
  site.route('/empty', (_request, response) => response.writeHead(404, { 'content-length': 0 }).end());
  let broken;
  site.route('/broken', (_request, response) =>
    (broken = response.writeHead(200, { 'content-type': 'application/json' })).write('['),
  );
  await client.navigate(tab, site.url('/empty'));
  expect(await networkEvent(client, 'responseCompleted', '/empty')).toMatchObject({ response: { status: 404 } });
  await client.navigate(tab, site.page('<script>fetch("/broken").then((response) => response.text())</script>'));
  await networkEvent(client, 'responseStarted', '/broken');
  broken.destroy();
  await networkEvent(client, 'fetchError', '/broken');
  expect(eventNames(client, '/broken')).toEqual(['beforeRequestSent', 'responseStarted', 'fetchError']);
});

test('the cache is bypassed per tab or globally, without any subscription', async ({ client, site, tab }) => {
  site.route('/cached', 'ok', { 'cache-control': 'max-age=1000' });
  await client.navigate(tab, site.page());
  const reachesServer = async () => {
    const before = site.requests.filter(({ path }) => path === '/cached').length;
    await fetchIn(client, tab, '/cached');
    return site.requests.filter(({ path }) => path === '/cached').length > before;
  };
  const set = (cacheBehavior, scope = {}) => client.send('network.setCacheBehavior', { cacheBehavior, ...scope });
  expect([await reachesServer(), await reachesServer()]).toEqual([true, false]);
  await set('bypass');
  expect(await reachesServer()).toBe(true);
  await set('default', { contexts: [tab] });
  await reachesServer();
  expect(await reachesServer()).toBe(false);
  await set('bypass', { contexts: [tab] });
  await set('default');
  await reachesServer();
  expect(await reachesServer()).toBe(false);
});
