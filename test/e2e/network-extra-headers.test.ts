import { WebSocketServer } from 'ws';
import { needs } from '../support/abilities.ts';
import { expect, expectError, inBothModes } from '../support/fixtures.ts';
import {
  base64,
  fetchIn,
  headerList,
  headerValues,
  networkEvent,
  startWorker,
  text,
  WORKER_TYPES,
} from '../support/network.ts';

const set = (client, headers, scope = {}) =>
  client.send('network.setExtraHeaders', { headers: headerList(headers), ...scope });
const seen = async (site, path) => (await site.request(path)).headers;
const utf8 = (value) => Buffer.from(value).toString('latin1');

inBothModes({}, (test) => {
  test('the three levels merge, and an empty list clears only its own', async ({ client, site, tab }) => {
    const userContext = await client.createUserContext();
    const context = await client.createTab({ userContext });
    await set(client, { 'X-A': 'global', 'X-B': 'global', 'X-C': 'global' });
    await set(client, { 'x-b': base64('user'), 'x-c': 'user' }, { userContexts: [userContext] });
    await set(client, { 'X-c': 'first', 'x-C': 'tab' }, { contexts: [context] });
    await client.navigate(context, site.url('/all'));
    await client.navigate(tab, site.url('/other'));
    await set(client, {}, { userContexts: [userContext] });
    await fetchIn(client, context, '/two');
    await set(client, {});
    await fetchIn(client, context, '/one');
    await set(client, {}, { contexts: [context] });
    await fetchIn(client, context, '/none');
    const values = async (path) => {
      const headers = await seen(site, path);
      return [headers['x-a'], headers['x-b'], headers['x-c']].join();
    };
    expect(await values('/all')).toBe('global,user,tab');
    expect(await values('/other')).toBe('global,global,global');
    expect(await values('/two')).toBe('global,global,tab');
    expect(await values('/one')).toBe(',,tab');
    expect(await values('/none')).toBe(',,');
  });

  for (const [kind, headers] of Object.entries({
    plain: { 'x-extra': 'yes', 'user-agent': 'tester' },
    'hard to send': { accept: 'text/x-test', 'sec-test': 'yes', 'x-name': 'Zoë 日本', cookie: 'extra=1' },
  })) {
    const expected = Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, utf8(value)]));

    test(`${kind} headers reach redirects, frames, popups and workers`, async ({ client, site, skip }) => {
      if ('cookie' in headers) needs(skip, 'ownCookies');
      const userContext = await client.createUserContext();
      await set(client, headers, { userContexts: [userContext] });
      const context = await client.createTab({ userContext });
      const frame = site.crossSite(site.route('/frame', '<script>fetch("/from-frame")</script>'));
      site.route('/page', `<iframe src="${frame}"></iframe><img src="/image">`, { 'set-cookie': 'stored=1' });
      site.route('/redirect', (_request, response) => response.writeHead(302, { location: '/page' }).end());
      await client.navigate(context, site.url('/redirect'));
      await client.evaluate(context, 'void open("/popup"); void open("/lone-popup", "", "noopener")', {
        userActivation: true,
      });
      for (const type of WORKER_TYPES) await startWorker(client, site, context, type, `fetch('/from-${type}')`);
      const paths = ['/redirect', '/page', '/image', '/frame', '/from-frame', '/popup', '/lone-popup'];
      for (const path of [...paths, ...WORKER_TYPES.flatMap((type) => [`/${type}.js`, `/from-${type}`])]) {
        expect.soft(await seen(site, path), path).toMatchObject(expected);
      }
    });

    test(`${kind} headers reach running workers, and show in events`, async ({ client, site }) => {
      const userContext = await client.createUserContext();
      const context = await client.createTab({ userContext });
      await client.navigate(context, site.page());
      const targets = { page: context };
      // Chromium cannot begin to pause the requests of a shared worker that is running.
      const types = WORKER_TYPES.filter((type) => kind === 'plain' || type !== 'shared-worker');
      for (const type of types) targets[type] = await startWorker(client, site, context, type);
      await set(client, headers, { userContexts: [userContext] });
      await client.subscribe('network.beforeRequestSent');
      for (const [name, target] of Object.entries(targets)) {
        await fetchIn(client, target, `/from-${name}`);
        expect.soft(await seen(site, `/from-${name}`), name).toMatchObject(expected);
        const { request } = await networkEvent(client, 'beforeRequestSent', `/from-${name}`);
        for (const [key, value] of Object.entries(headers))
          expect.soft(headerValues(request, key), name).toEqual([value]);
      }
    });
  }

  test('cookies stay with their site through a redirect', async ({ client, site }) => {
    const context = await client.createTab({ userContext: await client.createUserContext() });
    await client.navigate(context, site.page('', { 'set-cookie': 'stored=1' }));
    await set(client, { accept: 'text/x-test' }, { contexts: [context] });
    site.route('/hop', (_request, response) => response.writeHead(302, { location: site.crossSite('/away') }).end());
    await client.navigate(context, site.url('/hop'));
    expect([(await seen(site, '/hop')).cookie, (await seen(site, '/away')).cookie]).toEqual(['stored=1', undefined]);
  });

  test('they reach a WebSocket handshake', async ({ client, site, tab, skip }) => {
    needs(skip, 'headerRules');
    const server = new WebSocketServer({ server: site.server });
    await client.navigate(tab, site.page());
    await set(client, { 'x-extra': 'yes' }, { contexts: [tab] });
    await client.evaluate(tab, `new Promise((resolve) => { new WebSocket('/socket').onopen = () => resolve() })`);
    expect(await seen(site, '/socket')).toMatchObject({ 'x-extra': 'yes' });
    server.close();
  });

  test('raw CDP puts one on a handshake in the headless shell too', async ({ client, site, tab, skip }) => {
    needs(skip, 'rawHandshakeHeaders');
    const server = new WebSocketServer({ server: site.server });
    const { session } = await client.send('goog:cdp.getSession', { context: tab });
    const cdp = (method, params = {}) => client.send('goog:cdp.sendCommand', { method, params, session });
    await cdp('Network.enable');
    await cdp('Network.setExtraHTTPHeaders', { headers: { 'x-extra': 'yes' } });
    await client.navigate(tab, site.page());
    await client.evaluate(tab, `new Promise((resolve) => { new WebSocket('/socket').onopen = () => resolve() })`);
    expect(await seen(site, '/socket')).toMatchObject({ 'x-extra': 'yes' });
    server.close();
  });

  test('another origin is not asked to allow them', async ({ client, site, tab }) => {
    const cors = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'x-own' };
    const api = site.crossSite(site.route('/api', 'ok', cors));
    await set(client, { 'x-extra': 'yes' }, { contexts: [tab] });
    await client.subscribe('network.beforeRequestSent');
    await client.navigate(
      tab,
      site.page(
        `<script type="module" src="${site.crossSite(site.route('/module.js', 'window.ran = true', cors))}"></script>`,
      ),
    );
    expect(await client.evaluate(tab, 'ran')).toBe(true);
    expect(await fetchIn(client, tab, api)).toBe('ok');
    expect(await fetchIn(client, tab, api, `{ headers: { 'x-own': '1' } }`)).toBe('ok');
    const requests = site.requests.filter(({ path }) => path === '/api');
    expect(requests).toMatchObject([
      { method: 'GET', headers: { 'x-extra': 'yes' } },
      { method: 'OPTIONS', headers: { 'access-control-request-headers': 'x-own' } },
      { method: 'GET', headers: { 'x-extra': 'yes', 'x-own': '1' } },
    ]);
    expect(
      client.events('network.beforeRequestSent').filter(({ request }) => request.method === 'OPTIONS'),
    ).toHaveLength(1);
    // CORS itself stays in force.
    expect(await fetchIn(client, tab, api, `{ headers: { 'x-forbidden': '1' } }`)).toBe('failed');
    expect(await fetchIn(client, tab, site.crossSite(site.route('/private', 'secret')))).toBe('failed');
  });

  test("the page's own header of the same name still needs consent", async ({ client, site, tab }) => {
    const api = site.crossSite(site.route('/api', 'ok', { 'access-control-allow-origin': '*' }));
    await client.navigate(tab, site.page());
    await set(client, { authorization: 'extra', origin: 'http://app.test' }, { contexts: [tab] });
    expect(await fetchIn(client, tab, api, `{ headers: { authorization: 'own' } }`)).toBe('failed');
    expect(await fetchIn(client, tab, '/own')).toBe('ok');
    expect(await seen(site, '/own')).toMatchObject({ authorization: 'extra', origin: 'http://app.test' });
  });

  test('a header that is bad or cannot be sent is refused, and changes nothing', async ({ client, site, tab }) => {
    const scope = { contexts: [tab] };
    await set(client, { 'x-kept': 'yes', referer: 'http://example.test/' }, scope);
    for (const name of [
      'Host',
      'Connection',
      'Keep-Alive',
      'Proxy-Authorization',
      'Content-Length',
      'Referer',
      'Sec-Fetch-Site',
    ]) {
      await expectError(set(client, { 'x-new': '1', [name]: 'x' }, scope), 'unsupported operation', name);
    }
    await expectError(set(client, { 'x-bytes': base64([0xff]) }, scope), 'unsupported operation', 'x-bytes');
    for (const name of ['', 'a b', 'a:', 'é'])
      await expectError(set(client, { [name]: '1' }, scope), 'invalid argument', 'name');
    for (const value of [text(' a'), text('a\t'), text('a\r\nb: c'), base64('a\0'), { type: 'base64', value: '*' }]) {
      await expectError(set(client, { 'x-new': value }, scope), 'invalid argument', 'value');
    }
    await expectError(set(client, {}, { ...scope, userContexts: ['default'] }), 'invalid argument');
    await client.navigate(tab, site.url('/after'));
    expect(await seen(site, '/after')).toMatchObject({ 'x-kept': 'yes', referer: 'http://example.test/' });
    expect(await seen(site, '/after')).not.toHaveProperty('x-new');
  });
});
