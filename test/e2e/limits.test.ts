import { once } from 'node:events';
import { MAX_DEPTH, MAX_VALUES } from '../../src/bidi/json.ts';
import { MAX_COMMANDS_IN_FLIGHT, MAX_MESSAGE_BYTES, MAX_QUEUED_BYTES } from '../../src/server/options.ts';
import { Client } from '../support/client.ts';
import { expect, expectError, test } from '../support/fixtures.ts';
import { http, ownMapper } from '../support/system.ts';

const secondSocket = (client) => Client.connect(client.session.capabilities.webSocketUrl);

test('a message that is too long closes its socket and no more', async ({ client, tab, mapper }) => {
  const { socket } = await secondSocket(client);
  socket.on('error', () => {}).send(Buffer.alloc(MAX_MESSAGE_BYTES + 1, ' '), { binary: false });
  expect((await once(socket, 'close'))[0]).toBe(1009);
  const tooLong = await http(mapper, 'POST', '/session', '{}', { 'content-length': MAX_MESSAGE_BYTES + 1 });
  expect(tooLong).toMatchObject({ status: 413, value: { message: expect.stringContaining('256 MB') } });
  expect(await client.evaluate(tab, '1')).toBe(1);
});

test('a message that is too deep or has too many values is refused under its id', async ({ client, tab }) => {
  const nested = (depth) => (depth === 0 ? { type: 'null' } : { type: 'array', value: [nested(depth - 1)] });
  const call = (argument) =>
    client.send('script.callFunction', {
      functionDeclaration: '(a) => a.length',
      arguments: [argument],
      target: { context: tab },
      awaitPromise: false,
    });
  expect((await call(nested(MAX_DEPTH / 2 - 2))).result.value).toBe(1);
  await expectError(call(nested(MAX_DEPTH / 2)), 'invalid argument', `${MAX_DEPTH} levels`);
  await expectError(
    client.send('session.status', { many: Array(MAX_VALUES).fill(0) }),
    'invalid argument',
    `${MAX_VALUES} values`,
  );
});

test('a result that is too deep for the browser is an error, not a hang', async ({ client, tab }) => {
  await expectError(client.evaluate(tab, 'let a = []; for (let i = 0; i < 5000; i++) a = [a]; a'), 'unknown error');
  expect(await client.evaluate(tab, '1')).toBe(1);
});

test('commands beyond the limit are refused, and those in flight are all answered', async ({
  mapper,
  client: neighbour,
  tab,
}) => {
  const client = await mapper.newSession({ unhandledPromptBehavior: 'ignore' });
  const context = await client.createTab();
  await client.subscribe('browsingContext.userPromptOpened');
  await client.evaluate(context, 'void setTimeout(alert)');
  await client.event('browsingContext.userPromptOpened');
  // Screenshots take turns, so these wait in the mapper and not in the browser.
  const waiting = Promise.allSettled(
    Array.from({ length: MAX_COMMANDS_IN_FLIGHT }, () => client.send('browsingContext.captureScreenshot', { context })),
  );
  await expectError(client.send('browser.getUserContexts'), 'unknown error', 'commands in flight');
  expect(await neighbour.evaluate(tab, '1')).toBe(1);
  await client.send('session.end');
  expect(new Set((await waiting).map((outcome: any) => outcome.reason.code))).toEqual(new Set(['invalid session id']));
});

test('a client that stops reading loses its socket, not its session', { timeout: 180_000 }, async () => {
  // A client that does not read answers no ping either, and on a slow machine the heartbeat would drop it first.
  const mapper = await ownMapper(['--heartbeat=600']);
  const client = await mapper.newSession();
  const tab = await client.createTab();
  const slow = await secondSocket(client);
  slow.socket.pause();
  // An error that quotes the id is a large reply that costs the browser nothing.
  const root = 'x'.repeat(2 ** 24);
  for (let sent = 0; sent < MAX_QUEUED_BYTES + 4 * root.length; sent += root.length) {
    slow.send('browsingContext.getTree', { root }).catch(() => {});
  }
  await mapper.printed('MB unread');
  slow.socket.resume();
  const [code, reason] = await once(slow.socket, 'close');
  expect([code, String(reason)]).toEqual([1008, expect.stringContaining('256 MB unread')]);
  expect(await client.evaluate(tab, '1')).toBe(1);
});

test('metrics count sessions, commands, events and launches', async () => {
  const mapper = await ownMapper();
  const client = await mapper.newSession();
  const tab = await client.createTab();
  await client.subscribe('log');
  await client.evaluate(tab, 'console.log(1)');
  await expectError(client.navigate('nope', 'about:blank'), 'no such frame');
  const { text } = await http(mapper, 'GET', '/metrics');
  for (const line of [
    'bidi_mapper_sessions 1',
    'bidi_mapper_commands_total{method="browsingContext.navigate",outcome="no such frame"} 1',
    'bidi_mapper_command_duration_seconds_count{method="browsingContext.navigate"} 1',
    'bidi_mapper_events_total{method="log.entryAdded"} 1',
    'bidi_mapper_browser_launches_total{outcome="success"} ',
  ]) {
    expect(text).toContain(line);
  }
});
