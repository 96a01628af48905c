import type { Navigable, Session } from '../mapper/index.ts';

export type PageLoadStrategy = 'none' | 'eager' | 'normal';

/** Knows which navigations have not yet got as far as the page load strategy asks. */
export class PageLoads {
  readonly #session: Session;
  readonly #unfinished = new WeakMap<Navigable, string>();

  constructor(session: Session, strategy: PageLoadStrategy) {
    this.#session = session;
    if (strategy === 'none') return;
    session.hooks.on('navigation', (navigable, { name, navigation }) => {
      const goesOn = name === 'navigationCommitted' || (name === 'domContentLoaded' && strategy === 'normal');
      if (name === 'navigationStarted') this.#unfinished.set(navigable, navigation);
      else if (!goesOn && this.#unfinished.get(navigable) === navigation) this.#unfinished.delete(navigable);
    });
  }

  /** Whether the frame, or one that holds it, is still loading. */
  busy(frame: Navigable): boolean {
    if (frame.top.lifetime.ended) return false;
    return this.#unfinished.has(frame) || (frame.parent !== undefined && this.busy(frame.parent));
  }

  /** https://w3c.github.io/webdriver/#dfn-wait-for-navigation-to-complete */
  async finished(frame: Navigable): Promise<void> {
    const { lifetime, hooks } = this.#session;
    // Looking again after the wait catches a navigation that takes the place of another.
    while (this.busy(frame)) {
      await lifetime.wait((resolve) => hooks.on('navigation', ({ top }) => top === frame.top && resolve()));
    }
  }

  /** Stops loading, so that the commands after a timeout can use what there is. */
  abandon(tab: Navigable): void {
    tab.target.cdp.post('Page.stopLoading');
    for (const frame of tab.tree()) this.#unfinished.delete(frame);
  }
}
