import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:https';
import { expect, expectError, test } from '../support/fixtures.ts';

test('user contexts keep their cookies apart, and take their tabs with them', async ({ client, tab, site }) => {
  const userContext = await client.createUserContext();
  const other = await client.createTab({ userContext });
  await client.navigate(other, site.page('', { 'set-cookie': 'who=other' }));
  await client.navigate(tab, site.url('/mine'));
  expect((await site.request('/mine')).headers.cookie).toBeUndefined();

  await client.subscribe('browsingContext.contextDestroyed', { userContexts: [userContext] });
  const waiting = expectError(client.evaluate(other, 'new Promise(() => {})'), 'no such frame');
  await client.send('browser.removeUserContext', { userContext });
  await waiting;
  expect(client.events('browsingContext.contextDestroyed')).toMatchObject([{ context: other }]);
  expect(await client.send('browser.getUserContexts')).toEqual({ userContexts: [{ userContext: 'default' }] });
  await expectError(client.createTab({ userContext }), 'no such user context');
  await expectError(client.send('browser.removeUserContext', { userContext: 'default' }), 'invalid argument');
});

test('a user context has its own proxy', async ({ client, site }) => {
  const proxy = { proxyType: 'manual', httpProxy: `127.0.0.1:${site.port}` };
  const tab = await client.createTab({ userContext: await client.createUserContext({ proxy }) });
  await client.navigate(tab, 'http://behind-proxy.test/path');
  expect(site.requests.map(({ path }) => path)).toContain('http://behind-proxy.test/path');
  const pac = { proxyType: 'pac', proxyAutoconfigUrl: site.url('/proxy.pac') };
  await expectError(client.createUserContext({ proxy: pac }), 'unsupported operation', 'pac');
});

test('a user context has its own view of certificates', async ({ client, tab, mapper, onTestFinished }) => {
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -keyout - -out -';
  const pem = execFileSync('openssl', request.split(' '), { stdio: 'pipe' });
  const server = createServer({ key: pem, cert: pem }, (_request, response) => response.end('secret'));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const url = `https://127.0.0.1:${server.address().port}/`;
  const tabWith = async (session, acceptInsecureCerts) =>
    session.createTab({ userContext: await session.createUserContext({ acceptInsecureCerts }) });

  await expectError(client.navigate(tab, url), 'unknown error', 'ERR_CERT');
  expect((await client.navigate(await tabWith(client, true), url)).url).toBe(url);

  const lax = await mapper.newSession({ acceptInsecureCerts: true, 'mapper:ownBrowser': true });
  await expectError(lax.navigate(await tabWith(lax, false), url), 'unknown error', 'ERR_CERT');
  expect((await lax.navigate(await lax.createTab(), url)).url).toBe(url);
  await lax.send('session.end');
});

test('a window takes the state and size that it is given', async ({ client }) => {
  const tab = await client.createTab({ type: 'window' });
  const [{ clientWindow }] = (await client.send('browsingContext.getTree', { root: tab })).contexts;
  const set = (params) => client.send('browser.setClientWindowState', { clientWindow, ...params });
  for (const state of ['maximized', 'fullscreen', 'minimized'])
    expect(await set({ state })).toMatchObject({ clientWindow, state });
  const rect = { state: 'normal', x: 20, y: 30, width: 640, height: 480 };
  expect(await set(rect)).toMatchObject(rect);
  const resized = `new Promise((resolve) => { onresize = () => innerWidth === 640 && resolve(innerWidth); onresize() })`;
  expect(await client.evaluate(tab, resized)).toBe(640);
  const { clientWindows } = await client.send('browser.getClientWindows');
  expect(clientWindows).toHaveLength(2);
  expect(clientWindows).toContainEqual(expect.objectContaining({ clientWindow, ...rect }));
  await expectError(set({ clientWindow: 'nope', state: 'normal' }), 'no such client window');
});
