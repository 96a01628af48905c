import type { Navigable } from '../../model/navigable.ts';

const turns = new WeakMap<Navigable, Promise<unknown>>();

/** Screenshots and printing lay the tab out anew for a moment, so those of one tab take turns. */
export function inTurn<T>(navigable: Navigable, work: () => Promise<T>): Promise<T> {
  const run = (): Promise<T> => navigable.lifetime.guard(work());
  const result = turns.get(navigable.top)?.then(run) ?? run();
  turns.set(
    navigable.top,
    Promise.allSettled([result]).then(() => {}),
  );
  return result;
}
