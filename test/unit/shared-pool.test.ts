import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { CdpConnection } from '../../src/cdp/connection.ts';
import { IDLE_MS, MAX_IDLE_BROWSERS, RETIRE_AFTER_SESSIONS, SharedPool } from '../../src/cdp/sharing/pool.ts';
import { Lifetime } from '../../src/common/lifetime.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] }));
afterEach(() => void vi.useRealTimers());

/** A pool of browsers that answer every call, unless they are frozen. */
function poolOf(sessionsPerBrowser, beforeStart = async () => {}) {
  const browsers = [];
  const pool = new SharedPool(sessionsPerBrowser, 1000, async () => {
    await beforeStart();
    let deliver;
    const connection = new CdpConnection({
      listen: (onMessage) => (deliver = onMessage),
      send: ({ id }) => browser.frozen || queueMicrotask(() => deliver({ id, result: { browserContextId: `${id}` } })),
      close() {},
    });
    const browser = { connection, pid: browsers.length, frozen: false, close: async () => connection.close() };
    browsers.push(browser);
    return browser;
  });
  const running = () => browsers.filter(({ connection }) => !connection.root.closed).map(({ pid }) => pid);
  return { pool, browsers, running, take: (kind = {}, owner = new Lifetime()) => pool.take(kind, owner) };
}

test('sessions of one kind fill a browser before the next starts, even if they ask at once', async () => {
  const { take } = poolOf(2);
  const views = await Promise.all([take(), take({ other: 1 }), take(), take()]);
  expect(views.map(({ pid }) => pid)).toEqual([0, 1, 0, 2]);
});

test('an idle browser waits for the next session, but not for ever', async () => {
  const { take, running } = poolOf(2);
  await (await take()).close();
  await vi.advanceTimersByTimeAsync(IDLE_MS - 1);
  const next = await take();
  await vi.advanceTimersByTimeAsync(IDLE_MS);
  await next.close();
  expect([next.pid, running()]).toEqual([0, [0]]);
  await vi.advanceTimersByTimeAsync(IDLE_MS);
  expect(running()).toEqual([]);
});

test('only a few browsers idle, none that is attached, and none once the pool has closed', async () => {
  const { pool, take, running } = poolOf(2);
  for (let kind = 0; kind <= MAX_IDLE_BROWSERS; kind++) await (await take({ kind })).close();
  await (await take({ attached: true })).close();
  expect(running()).toEqual([1, 2, 3, 4]);
  const last = await take({ kind: 2 });
  await pool.close();
  expect(running()).toEqual([2]);
  await last.close();
  expect(running()).toEqual([]);
});

test('a much-used browser takes no more sessions, and closes once it is empty', async () => {
  const { take, running } = poolOf(2);
  const staying = await take();
  for (let served = 1; served < RETIRE_AFTER_SESSIONS; served++) await (await take()).close();
  expect([(await take()).pid, running()]).toEqual([1, [0, 1]]);
  await staying.close();
  expect(running()).toEqual([1]);
});

test('a frozen browser ends its sessions, also one that is closing, and is replaced', async () => {
  const { take, browsers } = poolOf(3);
  const [waiting, closing] = [await take(), await take()];
  browsers[0].frozen = true;
  await Promise.all([closing.close(), vi.advanceTimersByTimeAsync(3000)]);
  expect((await waiting.connection.closed).message).toContain('frozen');
  expect((await take()).pid).toBe(1);
});

test('a failed start is told to all who wait, and a client that leaves takes no browser from the others', async () => {
  const { take } = poolOf(2, vi.fn().mockRejectedValueOnce(new Error('No start')));
  expect(await Promise.allSettled([take(), take()])).toMatchObject(Array(2).fill({ reason: { message: 'No start' } }));
  const leaving = new Lifetime();
  const outcomes = Promise.allSettled([take({}, leaving), take()]);
  leaving.end(new Error('Gone'));
  expect(await outcomes).toMatchObject([{ reason: { message: 'Gone' } }, { value: { pid: 0 } }]);
  expect((await take()).pid).toBe(0);
});
