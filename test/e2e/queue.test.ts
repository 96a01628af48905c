import { expect, test } from 'vitest';
import { Client } from '../support/client.ts';
import { expectError } from '../support/fixtures.ts';
import { http, ownMapper, postSession } from '../support/system.ts';

test('past --max-sessions, requests wait in order, and one whose client hangs up leaves', async () => {
  const mapper = await ownMapper(['--max-sessions', '1', '--queue-timeout', '600']);
  const { sessionId } = (await postSession(mapper)).value;
  expect((await http(mapper, 'GET', '/sessions')).value).toMatchObject([
    { sessionId, capabilities: { browserName: 'chrome' } },
  ]);
  const queueUp = async () => {
    const client = await Client.connect(mapper.socketUrl);
    const started = client.send('session.new', { capabilities: {} });
    started.catch(() => {});
    // A socket's commands are read in order, so the request is in the queue by the time of this answer.
    expect(await client.send('session.status')).toMatchObject({ ready: false });
    return { client, started };
  };
  const [leaving, second, third] = [await queueUp(), await queueUp(), await queueUp()];
  await leaving.client.close();
  await mapper.printed('The client has gone');
  expect((await http(mapper, 'GET', '/metrics')).text).toContain('bidi_mapper_queue_length 2');

  await http(mapper, 'DELETE', `/session/${sessionId}`);
  await second.started;
  const { text } = await http(mapper, 'GET', '/metrics');
  for (const line of ['sessions 1', 'queue_length 1', 'queue_wait_seconds_count{outcome="left"} 1']) {
    expect(text).toContain(`bidi_mapper_${line}`);
  }
  mapper.child.kill('SIGTERM');
  await expectError(third.started, 'session not created', 'shutting down');
});
