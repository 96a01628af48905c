import { mkdir, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { can } from '../support/abilities.ts';
import { Client } from '../support/client.ts';
import { expect, expectError, test } from '../support/fixtures.ts';
import { http, ownMapper, postSession, scratchFolder } from '../support/system.ts';

test('foreign origins and hosts are refused unless they are listed', async () => {
  const mapper = await ownMapper(['--allowed-origins', 'https://tool.test', '--allowed-hosts', 'mapper,other']);
  const cases = [
    [{}, true],
    [{ host: `localhost:${mapper.port}` }, true],
    [{ host: '[::1]:1' }, true],
    [{ host: 'mapper:9515' }, true],
    [{ origin: mapper.httpUrl }, true],
    [{ origin: 'https://tool.test' }, true],
    [{ host: 'rebound.test', origin: 'http://rebound.test' }, false],
    [{ host: 'localhost.rebound.test' }, false],
    [{ origin: 'http://127.0.0.1:1' }, false],
    [{ origin: 'null' }, false],
  ];
  for (const [headers, allowed] of cases) {
    expect([headers, (await http(mapper, 'GET', '/status', undefined, headers)).status]).toEqual([
      headers,
      allowed ? 200 : 403,
    ]);
    const socket = Client.connect(mapper.socketUrl, { headers });
    if (allowed) await (await socket).close();
    else await expect(socket).rejects.toThrow('403');
  }
});

test('a page can neither open a socket nor shut the server down', async ({ client, tab, site, mapper }) => {
  await client.navigate(tab, site.page(`<img src="${mapper.httpUrl}/shutdown">`));
  const open = `new Promise((resolve) => Object.assign(new WebSocket('${mapper.socketUrl}'), { onopen: resolve, onerror: resolve })).then((event) => event.type)`;
  expect(await client.evaluate(tab, open)).toBe('error');
  expect(await client.send('session.status')).toMatchObject({ ready: true });
});

test('a token is needed everywhere but on /status and a session’s own socket, and is never logged', async ({
  site,
}) => {
  const token = 'sesame-1234';
  const mapper = await ownMapper([
    '--token',
    token,
    '--log-level',
    'trace',
    '--public-url',
    'https://grid.test/mapper/',
  ]);
  const bearer = { authorization: `Bearer ${token}` };
  const metrics = async (query, headers?) => (await http(mapper, 'GET', `/metrics${query}`, undefined, headers)).status;
  expect([
    await metrics(''),
    await metrics('?token=wrong'),
    await metrics('', { authorization: `Basic ${btoa(`${token}:x`)}` }),
  ]).toEqual([401, 401, 401]);
  expect([
    await metrics(`?token=${token}`),
    await metrics('', bearer),
    await metrics('', { authorization: `Basic ${btoa(`me:${token}`)}` }),
  ]).toEqual([200, 200, 200]);
  expect([(await http(mapper, 'GET', '/status')).status, (await postSession(mapper)).status]).toEqual([200, 401]);
  await expect(Client.connect(mapper.socketUrl)).rejects.toThrow('401');
  await (await Client.connect(`${mapper.socketUrl}?token=${token}`)).close();

  const { sessionId, capabilities } = (await postSession(mapper, { webSocketUrl: true }, bearer)).value;
  expect(capabilities.webSocketUrl).toBe(`wss://grid.test/mapper/session/${sessionId}`);
  expect(capabilities['goog:chromeOptions']).toEqual({});
  expect((await http(mapper, 'DELETE', `/session/${sessionId}`)).status).toBe(401);
  const client = await Client.connect(`${mapper.socketUrl}/${sessionId}`);
  await client.navigate(
    await client.createTab(),
    site.page('<script>console.log("private")</script>', { 'set-cookie': 'private=1' }),
  );
  await client.send('session.end');
  await mapper.printed('Session ended');
  expect(mapper.output()).not.toMatch(/sesame|private/);
});

test('beyond loopback a client can start no program and reach no file of ours', async () => {
  const folder = await scratchFolder();
  const [shared, secret] = [join(folder, 'shared'), join(folder, 'secret.txt')];
  await mkdir(shared);
  await Promise.all([
    writeFile(secret, 'secret'),
    writeFile(join(shared, 'mine.txt'), 'mine'),
    symlink(folder, join(shared, 'link')),
  ]);
  // Only loopback is let in, so the test opens nothing to the network.
  const mapper = await ownMapper([
    '--host',
    '0.0.0.0',
    '--no-auth',
    '--allowed-ips',
    '127.0.0.1',
    '--shared-dir',
    shared,
  ]);
  for (const options of [
    { binary: '/bin/true' },
    { debuggerAddress: '127.0.0.1:1' },
    { args: ['--renderer-cmd-prefix=true'] },
    { args: ['-gpu-launcher=true'] },
    { args: [`user-data-dir=${folder}`] },
    { args: [`file://${secret}`] },
    { prefs: { download: { default_directory: folder } } },
  ]) {
    await expectError(mapper.newSession({ 'goog:chromeOptions': options }), 'session not created', '--trust-clients');
  }

  const client = await mapper.newSession({ 'goog:chromeOptions': { args: ['--window-size=900,700', '--no-sandbox'] } });
  const context = await client.createTab();
  const element = await client.evaluate(
    context,
    `document.body.innerHTML = '<input type=file>'; document.body.firstChild`,
  );
  const attempts = [
    ['browsingContext.navigate', { context, url: ` FILE://${secret}` }],
    ['browsingContext.navigate', { context, url: `view-source:file://${secret}` }],
    ['input.setFiles', { context, element, files: [join(shared, '..', 'secret.txt')] }],
    ['input.setFiles', { context, element, files: [join(shared, 'link', 'secret.txt')] }],
    ['browser.setDownloadBehavior', { downloadBehavior: { type: 'allowed', destinationFolder: `${shared}-not` } }],
    ['browsingContext.startScreencast', { context, destinationFolder: folder }],
    ['webExtension.install', { extensionData: { type: 'path', path: folder } }],
    ['webExtension.install', { extensionData: { type: 'archivePath', path: secret } }],
    ['goog:cdp.sendCommand', { method: 'Browser.getVersion' }],
  ].filter(([method]) => can('extensions') || method !== 'webExtension.install');
  for (const [method, params] of attempts) await expect(client.send(method, params)).rejects.toThrow('--trust-clients');
  await client.send('input.setFiles', { context, element, files: [join(shared, 'mine.txt')] });
  expect(await client.evaluate(context, 'document.body.firstChild.files[0].text()')).toBe('mine');
});

test('--trust-clients lifts that', async () => {
  const folder = await scratchFolder();
  await writeFile(join(folder, 'page.html'), '<title>Local</title>');
  const client = await (
    await ownMapper(['--host', '0.0.0.0', '--no-auth', '--allowed-ips', '127.0.0.1', '--trust-clients'])
  ).newSession();
  const tab = await client.createTab();
  await client.navigate(tab, `file://${folder}/page.html`);
  expect(await client.evaluate(tab, 'document.title')).toBe('Local');
});
