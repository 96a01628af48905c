import { expect, test } from './puppeteer-fixtures.ts';

const fetchIn = (page, url) =>
  page.evaluate(
    (href) =>
      fetch(href).then(
        (response) => response.text(),
        () => 'failed',
      ),
    url,
  );

test('interception: continue, respond and abort', async ({ page, site }) => {
  await page.setRequestInterception(true);
  page.on('request', (request) => {
    const { pathname } = new URL(request.url());
    if (pathname === '/mocked') void request.respond({ status: 201, contentType: 'text/plain', body: 'mock' });
    else if (pathname === '/blocked') void request.abort();
    else if (pathname === '/changed')
      void request.continue({ method: 'POST', postData: 'sent', headers: { ...request.headers(), 'x-added': '1' } });
    else void request.continue();
  });
  await page.goto(site.page('<img src="/image">', { 'set-cookie': 'a=1' }), { waitUntil: 'networkidle0' });
  expect(await fetchIn(page, '/mocked')).toBe('mock');
  expect(await fetchIn(page, '/blocked')).toBe('failed');
  expect(await fetchIn(page, '/changed')).toBe('ok');
  expect(await site.request('/changed')).toMatchObject({
    method: 'POST',
    body: Buffer.from('sent'),
    headers: { 'x-added': '1', cookie: 'a=1' },
  });
});

test('authenticate', async ({ page, site }) => {
  const url = site.route('/secret', ({ headers }, response) => {
    const known = headers.authorization === `Basic ${btoa('user:right')}`;
    response.writeHead(known ? 200 : 401, { 'www-authenticate': 'Basic realm="test"' }).end(known ? 'in' : 'out');
  });
  await page.authenticate({ username: 'user', password: 'wrong' });
  expect((await page.goto(url)).status()).toBe(401);
  await page.authenticate({ username: 'user', password: 'right' });
  const response = await page.goto(url);
  expect([response.status(), await response.text()]).toEqual([200, 'in']);
});

test('bodies and redirect chains', async ({ page, site }) => {
  site.route('/hop', (_request, response) => response.writeHead(302, { location: '/landing' }).end());
  site.route('/bytes', Buffer.from([0, 255]), { 'content-type': 'application/octet-stream' });
  const landing = await page.goto(site.url('/hop'));
  expect(
    landing
      .request()
      .redirectChain()
      .map((request) => request.url()),
  ).toEqual([site.url('/hop')]);
  expect(await landing.text()).toBe('ok');
  const [response] = await Promise.all([
    page.waitForResponse(site.url('/bytes')),
    page.evaluate(() => fetch('/bytes', { method: 'POST', body: 'sent' }).then((reply) => reply.text())),
  ]);
  expect([...(await response.buffer())]).toEqual([0, 255]);
  expect(await response.request().fetchPostData()).toBe('sent');
});

test('extra headers', async ({ page, site }) => {
  await page.setExtraHTTPHeaders({ 'x-extra': 'yes' });
  const response = await page.goto(site.url('/x'));
  expect((await site.request('/x')).headers['x-extra']).toBe('yes');
  expect(response.request().headers()['x-extra']).toBe('yes');
});

test('offline', async ({ page, site }) => {
  await page.goto(site.page());
  await page.setOfflineMode(true);
  expect([await page.evaluate(() => navigator.onLine), await fetchIn(page, '/x')]).toEqual([false, 'failed']);
  await page.setOfflineMode(false);
  expect(await fetchIn(page, '/x')).toBe('ok');
});
