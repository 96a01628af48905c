import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Client } from '../support/client.ts';
import { expect, expectError, test } from '../support/fixtures.ts';
import { http, ownMapper, postSession, processesWith, scratchFolder } from '../support/system.ts';

/** A mapper with a temporary folder of its own, and a way to see what is left in it. */
async function watched(args = []) {
  const TMPDIR = await scratchFolder();
  const mapper = await ownMapper(args, { TMPDIR });
  return { mapper, TMPDIR, left: async () => [...(await readdir(TMPDIR)), ...(await processesWith(TMPDIR))] };
}

/** Starts a script that never ends, and returns once it runs. */
async function hang(client, tab?) {
  tab ??= await client.createTab();
  const outcome = client.evaluate(tab, 'new Promise(() => {})').catch((error) => error.message);
  await client.evaluate(tab, '1');
  return { outcome };
}

test('ending a session, and SIGINT, leave no process and no profile', async () => {
  const { mapper, left } = await watched();
  const client = await mapper.newSession();
  expect(await left()).not.toEqual([]);
  await client.send('session.end');
  expect(await left()).toEqual([]);
  const { outcome } = await hang(await mapper.newSession());
  mapper.child.kill('SIGINT');
  expect([await mapper.exited, await left()]).toEqual([[0, null], []]);
  expect(await outcome).toContain('shutting down');
});

test('SIGTERM takes no new session and lets those that run finish', async () => {
  const { mapper, left } = await watched(['--grace-period', '600']);
  const client = await mapper.newSession();
  mapper.child.kill('SIGTERM');
  await mapper.printed('Shutting down');
  await expectError(mapper.newSession(), 'session not created', 'shutting down');
  expect(await client.evaluate(await client.createTab(), '1')).toBe(1);
  await client.send('session.end');
  expect([await mapper.exited, await left()]).toEqual([[0, null], []]);
});

test('SIGTERM ends the sessions that outlast the grace period', async () => {
  const { mapper, left } = await watched(['--grace-period', '0.1']);
  await mapper.newSession();
  mapper.child.kill('SIGTERM');
  expect([await mapper.exited, await left()]).toEqual([[0, null], []]);
});

test('after SIGKILL the browser exits, and its profile goes at the next start', async () => {
  const { mapper, TMPDIR, left } = await watched();
  await mapper.newSession();
  mapper.child.kill('SIGKILL');
  // They are not our children, so there is no event to wait for.
  await expect.poll(() => processesWith(TMPDIR), { timeout: 30_000 }).toEqual([]);
  expect(await left()).toHaveLength(1);
  await ownMapper([], { TMPDIR });
  expect(await left()).toEqual([]);
});

test('a crashed tab fails its commands, others go on, and it can be navigated again', async ({ client, tab, site }) => {
  const other = await client.createTab({ userContext: await client.createUserContext() });
  const { outcome } = await hang(client, tab);
  const { session } = await client.send('goog:cdp.getSession', { context: tab });
  await expectError(client.send('goog:cdp.sendCommand', { method: 'Page.crash', session }), 'unknown error', 'crashed');
  expect(await outcome).toContain('crashed');
  await expectError(client.evaluate(tab, '1'), 'unknown error', 'crashed');
  await expectError(client.send('browsingContext.captureScreenshot', { context: tab }), 'unknown error', 'crashed');
  expect(await client.evaluate(other, '1')).toBe(1);
  await client.navigate(tab, site.url());
  expect(await client.evaluate(tab, '1')).toBe(1);
});

test('a dead or frozen browser ends its own session, with the reason', async () => {
  const { mapper, left } = await watched(['--heartbeat', '2']);
  const neighbour = await mapper.newSession();
  for (const [signal, reason] of [
    ['SIGKILL', 'exited on SIGKILL'],
    ['SIGSTOP', 'frozen'],
  ]) {
    const { sessionId, capabilities } = (await postSession(mapper, { webSocketUrl: true })).value;
    const { outcome } = await hang(await Client.connect(capabilities.webSocketUrl));
    process.kill(capabilities['goog:processID'], signal);
    expect(await outcome).toContain(reason);
    const { value } = await http(mapper, 'GET', `/session/${sessionId}/window`);
    expect(value).toMatchObject({ error: 'invalid session id', message: expect.stringContaining(reason) });
  }
  expect(await neighbour.evaluate(await neighbour.createTab(), '1')).toBe(1);
  await neighbour.send('session.end');
  await mapper.printed('Session ended', 3);
  expect(await left()).toEqual([]);
  expect((await http(mapper, 'GET', '/metrics')).text).toContain('bidi_mapper_browser_crashes_total 2');
});

test('a launch that fails or takes too long carries the browser’s last lines', async () => {
  const { mapper, left } = await watched(['--launch-timeout', '1']);
  const launch = async (script) => {
    const binary = join(await scratchFolder(), 'browser');
    await writeFile(binary, `#!/bin/sh\n${script}\n`, { mode: 0o755 });
    return (await postSession(mapper, { 'goog:chromeOptions': { binary } })).value.message;
  };
  expect(await launch('echo "Still thinking" >&2; sleep 600')).toMatch(/did not start within 1 s[^]*Still thinking/);
  expect(await launch('echo "No usable sandbox!" >&2; exit 3')).toMatch(
    /exited with code 3[^]*--no-sandbox[^]*No usable sandbox!/,
  );
  expect(await left()).toEqual([]);
});

test('sessions that no one uses end, and a full server says so', async () => {
  const { mapper, left } = await watched([
    '--max-sessions',
    '1',
    '--reconnect-timeout',
    '0.2',
    '--idle-timeout',
    '0.2',
    '--heartbeat',
    '1',
  ]);
  const client = await Client.connect(mapper.socketUrl, { autoPong: false });
  client.socket.on('ping', () => client.socket.pong());
  await client.send('session.new');
  expect(await http(mapper, 'GET', '/status')).toMatchObject({ status: 200, value: { ready: false } });
  await expectError(mapper.newSession(), 'session not created', '--max-sessions');
  // From here on the socket is as good as dead.
  client.socket.removeAllListeners('ping');
  await once(client.socket, 'close');
  await mapper.printed('no socket and no request');
  expect((await postSession(mapper)).status).toBe(200);
  await mapper.printed('no socket and no request', 2);
  expect(await left()).toEqual([]);
});

test('a warm browser is handed out once, and spares go at the end', async () => {
  const { mapper, TMPDIR, left } = await watched(['--warm', '1']);
  await expect.poll(() => readdir(TMPDIR), { timeout: 30_000 }).toHaveLength(1);
  const [spare] = await readdir(TMPDIR);
  const profileOf = (client) => client.session.capabilities['mapper:userDataDir'];
  const first = await mapper.newSession();
  expect(profileOf(first)).toContain(spare);
  await first.send('session.end');
  expect(existsSync(profileOf(first))).toBe(false);

  const options = { 'goog:chromeOptions': { args: ['--user-agent=Other'] } };
  const second = await mapper.newSession(options);
  await second.send('session.end');
  await expect.poll(() => processesWith('--user-agent=Other'), { timeout: 30_000 }).not.toEqual([]);
  const spares = await readdir(TMPDIR);
  const third = await mapper.newSession(options);
  expect(spares).toContain(profileOf(third).split('/').at(-2));
  expect(third.session.capabilities.userAgent).toBe('Other');
  await mapper.stop();
  expect(await left()).toEqual([]);
});
