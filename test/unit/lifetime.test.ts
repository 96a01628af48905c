import { expect, test, vi } from 'vitest';
import { Lifetime } from '../../src/common/lifetime.ts';

test('its end fails the waits of its children and stops their listening', async () => {
  const parent = new Lifetime();
  const stop = vi.fn();
  const waiting = parent.child().wait(() => stop);
  parent.end(new Error('gone'));
  await expect(waiting).rejects.toThrow('gone');
  expect(stop).toHaveBeenCalledOnce();
  await expect(parent.child().guard(Promise.resolve())).rejects.toThrow('gone');
});

test('a child ends alone, and its timers with it', () => {
  vi.useFakeTimers();
  const parent = new Lifetime();
  const [child, mine, theirs] = [parent.child(), vi.fn(), vi.fn()];
  parent.setTimeout(mine, 10);
  child.setTimeout(theirs, 10);
  child.end(new Error('gone'));
  vi.runAllTimers();
  vi.useRealTimers();
  expect([parent.ended, mine.mock.calls.length, theirs.mock.calls.length]).toEqual([false, 1, 0]);
});
