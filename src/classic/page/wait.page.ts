/** Not every change is a mutation of this tree: a state such as `:checked`, an animation or a shadow tree can change too. */
const RECHECK_MS = 30;

/** Resolves when `isReady` holds after a change of the page, or after `ms`. */
export function until(isReady: () => boolean, ms: number, root: Node = document): Promise<void> {
  const end = performance.now() + ms;
  let timer: number;
  let restUntil = 0;
  let observer: MutationObserver;
  return new Promise<void>((resolve, reject) => {
    const check = (): void => {
      const start = performance.now();
      try {
        if (start >= end || isReady()) return resolve();
      } catch (error) {
        return reject(error);
      }
      // A slow check on a busy page must leave that page most of its time.
      const rest = 4 * (performance.now() - start);
      restUntil = performance.now() + rest;
      clearTimeout(timer);
      timer = window.setTimeout(check, Math.max(RECHECK_MS, rest));
    };
    observer = new MutationObserver(() => performance.now() >= restUntil && check());
    observer.observe(root, { subtree: true, childList: true, attributes: true, characterData: true });
    timer = window.setTimeout(check, RECHECK_MS);
  }).finally(() => {
    observer.disconnect();
    clearTimeout(timer);
  });
}

/** Lets the tasks that an interaction has queued run. Tells whether the window is closing. */
export function spinEventLoop(): Promise<boolean> {
  return new Promise((resolve) => {
    const done = (): void => resolve(window.closed);
    // A hidden page's timers can be throttled to one a second.
    if (!document.hidden) return void setTimeout(done);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = done;
    port2.postMessage(null);
  });
}
