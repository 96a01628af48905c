import { expect, test } from 'vitest';
import { Lifetime } from '../../src/common/lifetime.ts';
import { Metrics } from '../../src/server/metrics.ts';
import { MAX_WAITING_SESSIONS, resolveOptions } from '../../src/server/options.ts';
import { Slots } from '../../src/server/slots.ts';

async function fullSlots(queueTimeout) {
  const slots = new Slots(resolveOptions({ maxSessions: 1, queueTimeout }), new Metrics(), () => Infinity);
  await slots.take(new Lifetime(), { http: true });
  return slots;
}

test.each([
  [0, 'see --max-sessions'],
  [0.001, 'of --queue-timeout'],
])('with a queue timeout of %d s, one more is refused', async (seconds, text) => {
  await expect((await fullSlots(seconds)).take(new Lifetime(), { http: true })).rejects.toThrow(text);
});

test('the queue is bounded', async () => {
  const slots = await fullSlots(600);
  const waits = Array.from({ length: MAX_WAITING_SESSIONS }, () => slots.take(new Lifetime(), { http: true }));
  await expect(slots.take(new Lifetime(), { http: true })).rejects.toThrow('The queue is full');
  slots.turnAway(new Error('Closed'));
  expect(new Set((await Promise.allSettled(waits)).map(({ status }) => status))).toEqual(new Set(['rejected']));
});
