import { expect, test, vi } from 'vitest';
import { failWith, Lifetime } from '../../src/common/lifetime.ts';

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

test('a limited wait ends with its answer, with what `late` gives, or with its owner', async () => {
  const [owner, never] = [new Lifetime(), new Promise(() => {})];
  expect(await owner.within(Promise.resolve('answer'), 0, () => 'late')).toBe('answer');
  expect(await owner.within(never, 0, () => 'late')).toBe('late');
  await expect(owner.within(never, 0, failWith('too late'))).rejects.toThrow('too late');
  const unlimited = owner.within(never, null, () => 'late');
  owner.end(new Error('gone'));
  await expect(unlimited).rejects.toThrow('gone');
  expect(owner.signal.reason.message).toBe('gone');
});

test('a timer may be longer than those of Node, and an interval stops at the end', () => {
  vi.useFakeTimers();
  const [owner, once, often] = [new Lifetime(), vi.fn(), vi.fn()];
  owner.setTimeout(once, 2 ** 33);
  owner.setInterval(often, 2 ** 30);
  vi.advanceTimersByTime(2 ** 33 - 1);
  expect([once.mock.calls.length, often.mock.calls.length]).toEqual([0, 7]);
  vi.advanceTimersByTime(1);
  owner.end(new Error('gone'));
  expect([once.mock.calls.length, often.mock.calls.length, vi.getTimerCount()]).toEqual([1, 8, 0]);
  vi.useRealTimers();
});
