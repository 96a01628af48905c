import { readFile } from 'node:fs/promises';
import { can } from '../support/abilities.ts';
import { Client } from '../support/client.ts';
import { expect, expectError, test } from '../support/fixtures.ts';
import { http, postSession, processesWith, scratchFolder } from '../support/system.ts';

test('replies to bad messages as the spec says, and the socket goes on', async ({ mapper }) => {
  const client = await Client.connect(mapper.socketUrl);
  const cases = [
    ['{', null, 'invalid argument'],
    ['[]', null, 'invalid argument'],
    [Buffer.from('{"id":1,"method":"session.status","params":{}}'), null, 'invalid argument'],
    ['{"id":-1,"method":"session.status","params":{}}', null, 'invalid argument'],
    ['{"id":1.5,"method":"session.status","params":{}}', null, 'invalid argument'],
    ['{"id":2,"method":"session.status"}', 2, 'invalid argument'],
    ['{"id":3,"params":{}}', 3, 'invalid argument'],
    ['{"id":4,"method":"constructor"}', 4, 'unknown command'],
    ['{"id":5,"method":"browsingContext.getTree","params":{}}', 5, 'invalid session id'],
  ];
  for (const [message, id, error] of cases) {
    client.clear();
    client.socket.send(message);
    expect(await client.until(() => client.messages[0])).toEqual({
      type: 'error',
      id,
      error,
      message: expect.any(String),
    });
  }
  expect(await client.send('session.status', { extra: 1 })).toMatchObject({ ready: true });
  await client.close();
});

test('a parameter error names the field, what was expected and what came', async ({ client }) => {
  await expectError(client.navigate('c', 7), 'invalid argument', 'params.url: expected string, got 7');
});

test('a BiDi-only session starts with empty parameters, survives a reconnect, and ends', async ({ mapper }) => {
  const first = await Client.connect(mapper.socketUrl);
  const { sessionId, capabilities } = await first.send('session.new');
  expect(capabilities).toMatchObject({ browserName: 'chrome', acceptInsecureCerts: false, setWindowRect: true });
  await expectError(first.send('session.new'), 'session not created', 'already');
  const tab = await first.createTab();
  await first.close();

  const second = await Client.connect(capabilities.webSocketUrl);
  expect(await second.evaluate(tab, 'navigator.userAgent')).toBe(capabilities.userAgent);
  expect((await http(mapper, 'GET', `/session/${sessionId}/window`)).value.error).toBe('invalid session id');
  const waiting = expectError(second.evaluate(tab, 'new Promise(() => {})'), 'invalid session id');
  await second.send('session.end');
  await waiting;
  await expect(Client.connect(capabilities.webSocketUrl)).rejects.toThrow('404');
});

test('an HTTP session has several sockets, and runs beside another', async ({ mapper, client: neighbour, tab }) => {
  const requested = { webSocketUrl: true, 'vendor:thing': [1], 'mapper:ownBrowser': true };
  const { sessionId, capabilities } = (await postSession(mapper, requested)).value;
  expect(capabilities).toMatchObject({ 'vendor:thing': [1], webSocketUrl: `${mapper.socketUrl}/${sessionId}` });
  const [one, two] = [await Client.connect(capabilities.webSocketUrl), await Client.connect(capabilities.webSocketUrl)];
  await one.subscribe('log');
  await one.evaluate((await http(mapper, 'GET', `/session/${sessionId}/window`)).value, `console.log('for both')`);
  expect(await two.event('log.entryAdded')).toMatchObject({ text: 'for both' });
  await expectError(one.evaluate(tab, '1'), 'no such frame');
  const { Browser } = await (
    await fetch(`http://${capabilities['goog:chromeOptions'].debuggerAddress}/json/version`)
  ).json();
  expect(Browser).toContain(capabilities.browserVersion);

  expect(await http(mapper, 'DELETE', `/session/${sessionId}`)).toMatchObject({ status: 200, value: null });
  expect(await http(mapper, 'DELETE', `/session/${sessionId}`)).toMatchObject({
    status: 404,
    value: { error: 'invalid session id' },
  });
  expect(await neighbour.evaluate(tab, '1')).toBe(1);
});

test('capabilities are checked, merged and matched', async ({ mapper }) => {
  const post = async (capabilities) => (await http(mapper, 'POST', '/session', { capabilities })).value;
  const refusal = (error, text) => ({ error, message: expect.stringContaining(text) });
  expect(await post({ alwaysMatch: { platform: 'x' } })).toMatchObject(refusal('invalid argument', '"platform"'));
  expect(await post({ alwaysMatch: { 'goog:chromeOptions': { args: [1] } } })).toMatchObject(
    refusal('invalid argument', 'args[0]'),
  );
  expect(await post({ alwaysMatch: { 'a:b': 1 }, firstMatch: [{ 'a:b': 1 }] })).toMatchObject(
    refusal('invalid argument', 'a:b'),
  );
  expect(await post({ firstMatch: [{ browserName: 'firefox' }, { browserVersion: '1' }] })).toMatchObject(
    refusal('session not created', 'not "1"'),
  );
  const { sessionId, capabilities } = await post({
    firstMatch: [{ platformName: 'plan9' }, { platformName: 'LINUX' }, { browserName: 'chrome', 'a:b': 2 }],
  });
  expect([capabilities['a:b'], capabilities.webSocketUrl]).toEqual([2, undefined]);
  await http(mapper, 'DELETE', `/session/${sessionId}`);
});

test('goog:chromeOptions and the proxy reach the browser, and a client’s profile is kept', async ({ mapper, site }) => {
  const profile = await scratchFolder();
  const client = await mapper.newSession({
    proxy: { proxyType: 'manual', httpProxy: `127.0.0.1:${site.port}` },
    'goog:chromeOptions': {
      args: ['user-agent=Tester', `--user-data-dir=${profile}`, '--disable-features=Mine'],
      prefs: { 'intl.accept_languages': 'nl' },
      excludeSwitches: ['enable-automation'],
    },
  });
  await client.navigate(await client.createTab(), 'http://proxied.test/');
  expect((await site.request('http://proxied.test/')).headers).toMatchObject({
    'user-agent': 'Tester',
    ...(can('preferences') && { 'accept-language': 'nl' }),
  });
  expect(client.session.capabilities['mapper:ignored'] ?? []).toEqual(can('preferences') ? [] : ['prefs']);
  const { command } = (await processesWith(profile)).find(
    ({ pid }) => pid === client.session.capabilities['goog:processID'],
  );
  expect(command).toMatch(/--disable-features=Translate,\S+,Mine/);
  expect(command).not.toContain('--enable-automation');
  await client.send('browser.close');
  expect(JSON.parse(await readFile(`${profile}/Default/Preferences`, 'utf8')).intl.accept_languages).toBe('nl');
});
