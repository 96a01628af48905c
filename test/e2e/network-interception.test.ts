import { needs } from '../support/abilities.ts';
import { test as base, createTest, expect, expectError } from '../support/fixtures.ts';
import {
  base64,
  eventNames,
  fetchIn,
  headerList,
  headerValues,
  networkEvent,
  startWorker,
  text,
  WORKER_TYPES,
} from '../support/network.ts';

const BYTES = Buffer.from([0, 0xff, 0xfe, 0x0d, 0x0a, 0x80]);

const test = base.extend<any>({
  /** A tab with cookies of its own, on a page of the site. */
  page: async ({ client, site }, use) => {
    const context = await client.createTab({ userContext: await client.createUserContext() });
    await client.navigate(context, site.page('', { 'set-cookie': 'stored=1; SameSite=Lax' }));
    await use(context);
  },
  /** Subscribes, and holds the requests for `pathname` in these phases. */
  intercept: async ({ client }, use) => {
    const ids = [];
    await use(async (phases, pathname, events = 'network') => {
      const subscription = await client.subscribe(events);
      const { intercept } = await client.send('network.addIntercept', {
        phases: [phases].flat(),
        urlPatterns: [{ type: 'pattern', pathname }],
      });
      ids.push(intercept);
      return { intercept, subscription };
    });
    await Promise.allSettled(ids.map((intercept) => client.send('network.removeIntercept', { intercept })));
  },
});

async function held(client, phase, path) {
  const event = await networkEvent(client, phase, path);
  expect(event.isBlocked, path).toBe(true);
  return event.request.request;
}

test('continueRequest changes every field, byte for byte', async ({ client, site, page, intercept, skip }) => {
  needs(skip, 'ownCookies');
  await intercept('beforeRequestSent', '/from');
  const fetched = fetchIn(client, page, '/from');
  const { request } = await networkEvent(client, 'beforeRequestSent', '/from');
  expect(request.cookies).toMatchObject([{ name: 'stored', sameSite: 'lax' }]);
  await client.send('network.continueRequest', {
    request: request.request,
    url: site.url('/to'),
    method: 'PUT',
    body: base64(BYTES),
    headers: [...headerList({ 'x-twice': '1', 'content-length': '1' }), ...headerList({ 'X-Twice': '2' })],
    cookies: [
      { name: 'a', value: text('1') },
      { name: 'b', value: base64('2') },
    ],
  });
  expect(await fetched).toBe('ok');
  expect(await site.request('/to')).toMatchObject({
    method: 'PUT',
    body: BYTES,
    headers: { 'x-twice': '1, 2', cookie: 'a=1; b=2' },
  });
});

test('provideResponse gives bytes, repeated headers and cookies, in either phase', async ({
  client,
  site,
  page,
  intercept,
}) => {
  for (const phase of ['beforeRequestSent', 'responseStarted']) {
    await intercept(phase, `/${phase}`);
    const fetched = client.evaluate(
      page,
      `fetch('/${phase}').then(async (response) => [response.status, response.statusText,
      response.headers.get('x-twice'), [...new Uint8Array(await response.arrayBuffer())], document.cookie])`,
    );
    await client.send('network.provideResponse', {
      request: await held(client, phase, `/${phase}`),
      statusCode: 299,
      reasonPhrase: 'Fine',
      body: base64(BYTES),
      headers: [...headerList({ 'x-twice': '1' }), ...headerList({ 'x-twice': base64([0xff]) })],
      cookies: [{ name: 'stored', value: text(phase) }],
    });
    expect(await fetched).toEqual([299, 'Fine', '1, \xff', [...BYTES], `stored=${phase}`]);
  }
  expect(site.requests.map(({ path }) => path)).not.toContain('/beforeRequestSent');
});

test.for([
  ['beforeRequestSent', 'Not Found'],
  ['responseStarted', 'OK'],
])(
  'a new status in %s keeps the server’s phrase, if there is one',
  async ([phase, phrase], { client, page, intercept }) => {
    await intercept(phase, '/x');
    const fetched = client.evaluate(page, `fetch('/x').then(({ status, statusText }) => [status, statusText])`);
    await client.send('network.provideResponse', { request: await held(client, phase, '/x'), statusCode: 404 });
    expect(await fetched).toEqual([404, phrase]);
  },
);

test('continueResponse sets cookies while the body streams on', async ({ client, site, page, intercept }) => {
  site.route('/stream', (_request, response) =>
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write('first'),
  );
  await intercept('responseStarted', '/stream');
  const fetched = client.evaluate(
    page,
    `fetch('/stream').then(async ({ status, body }) =>
    [status, new TextDecoder().decode((await body.getReader().read()).value), document.cookie])`,
  );
  await client.send('network.continueResponse', {
    request: await held(client, 'responseStarted', '/stream'),
    statusCode: 201,
    cookies: [
      { name: 'added', value: text('1') },
      { name: 'stored', value: text(''), maxAge: 0 },
      { name: 'foreign', value: text('1'), domain: 'example.test' },
    ],
  });
  expect(await fetched).toEqual([201, 'first', 'added=1']);
  expect(
    (await client.send('storage.getCookies', { partition: { type: 'context', context: page } })).cookies,
  ).toHaveLength(1);
});

test('each hop of a redirect is held in both phases, also one that we provide', async ({
  client,
  site,
  page,
  intercept,
}) => {
  site.route('/again', (request, response) =>
    response.writeHead(request.url.endsWith('1') ? 302 : 200, { location: '/again?2' }).end('end'),
  );
  await intercept(['beforeRequestSent', 'responseStarted'], '/again');
  const navigated = client.navigate(page, site.url('/again?0'));
  const request = await held(client, 'beforeRequestSent', '/again?0');
  await client.send('network.provideResponse', {
    request,
    statusCode: 307,
    headers: headerList({ location: '/again?1' }),
  });
  for (const path of ['/again?1', '/again?2']) {
    await client.send('network.continueRequest', { request: await held(client, 'beforeRequestSent', path) });
    await client.send('network.continueResponse', { request: await held(client, 'responseStarted', path) });
  }
  expect(await navigated).toMatchObject({ url: site.url('/again?2'), navigation: request });
  expect(await networkEvent(client, 'responseCompleted', '/again?2')).toMatchObject({ redirectCount: 2 });
});

test('two intercepts give one event, and a second answer finds no request', async ({ client, page, intercept }) => {
  const added = [await intercept('beforeRequestSent', '/x'), await intercept('beforeRequestSent', '/x')];
  const fetched = fetchIn(client, page, '/x');
  const {
    intercepts,
    request: { request },
  } = await networkEvent(client, 'beforeRequestSent', '/x');
  expect(intercepts).toEqual(added.map((each) => each.intercept));
  const answers = [
    client.send('network.failRequest', { request }),
    client.send('network.continueRequest', { request }),
  ];
  await expectError(answers[1], 'no such request');
  expect(await fetched).toBe('failed');
  await networkEvent(client, 'fetchError', '/x');
  expect(eventNames(client, '/x')).toEqual(['beforeRequestSent', 'fetchError']);
});

test('a request stays held after a refused answer, and after its intercept has gone', async ({
  client,
  page,
  intercept,
}) => {
  const added = await intercept('beforeRequestSent', '/x', 'network.beforeRequestSent');
  const fetched = fetchIn(client, page, '/x');
  const request = await held(client, 'beforeRequestSent', '/x');
  await client.send('network.removeIntercept', { intercept: added.intercept });
  const refused = (command, params, code) =>
    expectError(client.send(`network.${command}`, { request, ...params }), code);
  await refused('continueResponse', {}, 'invalid argument');
  await refused('continueRequest', { headers: headerList({ host: 'x' }) }, 'unsupported operation');
  for (const command of ['continueRequest', 'provideResponse']) {
    const headers = headerList({ 'a b': 'x' });
    await refused(command, { headers }, 'invalid argument');
    await refused(command, { headers, request: 'none' }, 'no such request');
  }
  await refused('continueRequest', { method: 'a b' }, 'invalid argument');
  await refused('provideResponse', { statusCode: 5 }, 'invalid argument');
  await refused('provideResponse', { reasonPhrase: 'a\r\nb: c' }, 'invalid argument');
  await refused('provideResponse', { cookies: [{ name: 'a', value: text('1\r\nb: c') }] }, 'invalid argument');
  await client.send('network.provideResponse', { request, body: text('late') });
  expect(await fetched).toBe('late');
});

test('unsubscribing lets go, and nothing is held without a subscription', async ({ client, site, page, intercept }) => {
  await client.subscribe('network.responseStarted');
  const { subscription } = await intercept('beforeRequestSent', '/x', 'network.beforeRequestSent');
  const navigated = client.navigate(page, site.url('/x'));
  const request = await held(client, 'beforeRequestSent', '/x');
  await client.send('session.unsubscribe', { subscriptions: [subscription] });
  await navigated;
  await expectError(client.send('network.continueRequest', { request }), 'no such request');
  expect(await fetchIn(client, page, '/x')).toBe('ok');
});

test('a held request that the page cancels ends in an error', async ({ client, page, intercept }) => {
  await intercept('beforeRequestSent', '/x');
  await client.evaluate(page, `controller = new AbortController(); void fetch('/x', controller).catch(() => {})`);
  const request = await held(client, 'beforeRequestSent', '/x');
  await client.evaluate(page, 'controller.abort()');
  await networkEvent(client, 'fetchError', '/x');
  await expectError(client.send('network.continueRequest', { request }), 'no such request');
});

test('what cannot be held is not reported as blocked', async ({ client, page }) => {
  await client.subscribe('network');
  const { intercept } = await client.send('network.addIntercept', {
    phases: ['beforeRequestSent', 'responseStarted'],
    contexts: [page],
  });
  expect(await fetchIn(client, page, 'data:text/plain,inline')).toBe('inline');
  for (const name of ['beforeRequestSent', 'responseStarted'])
    expect((await networkEvent(client, name, ',inline')).isBlocked).toBe(false);
  await client.send('network.removeIntercept', { intercept });
});

test('synchronous requests, cross-site frames and workers are held', async ({ client, site, page, intercept }) => {
  await intercept('beforeRequestSent', '/x');
  await client.navigate(page, site.page(`<iframe src="${site.crossSite('/frame')}"></iframe>`));
  const sync = `(xhr = new XMLHttpRequest(), xhr.open('GET', '/x?sync', false), xhr.send(), xhr.responseText)`;
  const [frame] = await client.frames(page);
  const asks = { sync: () => client.evaluate(page, sync), frame: () => fetchIn(client, frame, '/x?frame') };
  for (const type of WORKER_TYPES) {
    const worker = await startWorker(client, site, page, type);
    asks[type] = () => fetchIn(client, worker, `/x?${type}`);
  }
  for (const [name, ask] of Object.entries(asks)) {
    const answer = ask();
    await client.send('network.provideResponse', {
      request: await held(client, 'beforeRequestSent', `/x?${name}`),
      body: text(name),
    });
    expect(await answer).toBe(name);
  }
});

test('credentials answer a challenge, and extra headers stay on', async ({ client, site, page, intercept }) => {
  site.route('/secret', ({ headers }, response) =>
    response
      .writeHead(headers.authorization ? 200 : 401, { 'www-authenticate': 'Basic realm="a, b"' })
      .end(`${headers.authorization} ${headers.accept}`),
  );
  await client.send('network.setExtraHeaders', { headers: headerList({ accept: 'x/y' }), contexts: [page] });
  await intercept(['beforeRequestSent', 'authRequired'], '/secret');
  const fetched = fetchIn(client, page, '/secret');
  const { request: sent } = await networkEvent(client, 'beforeRequestSent', '/secret');
  expect(headerValues(sent, 'accept')).toEqual(['x/y']);
  await client.send('network.continueRequest', { request: sent.request });
  const { response } = await networkEvent(client, 'authRequired', '/secret');
  expect(response).toMatchObject({ status: 401, authChallenges: [{ scheme: 'Basic', realm: 'a, b' }] });
  const credentials = { type: 'password', username: 'u', password: 'p' };
  await client.send('network.continueWithAuth', { request: sent.request, action: 'provideCredentials', credentials });
  expect(await fetched).toBe(`Basic ${btoa('u:p')} x/y`);
});

// In a shared browser the tab would close with its session.
createTest({ mode: 'attach', capabilities: { 'mapper:ownBrowser': true } })(
  'ending the session lets a held request go',
  async ({ mapper, site }) => {
    const client = await mapper.newSession();
    const tab = await client.createTab();
    await client.navigate(tab, site.page());
    await client.subscribe('network');
    await client.send('network.addIntercept', { phases: ['beforeRequestSent'] });
    await client.evaluate(tab, 'void fetch("/held").then(() => fetch("/next"))');
    await held(client, 'beforeRequestSent', '/held');
    await client.send('session.end');
    expect(await site.request('/next')).toMatchObject({ method: 'GET' });
  },
);
