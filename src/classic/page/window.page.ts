export function windowName(): string {
  return window.name;
}

export async function enterFullscreen(): Promise<void> {
  if (!document.fullscreenElement) await document.documentElement.requestFullscreen();
}

export async function leaveFullscreen(): Promise<void> {
  while (document.fullscreenElement) await document.exitFullscreen();
}

/** Resolves once the page has heard that its window is hidden, or shown in this size. */
export function windowChanged(hidden: boolean, width: number, height: number): Promise<void> {
  return new Promise((resolve) => {
    const listening = new AbortController();
    const check = (): void => {
      if (document.hidden !== hidden || (!hidden && (outerWidth !== width || outerHeight !== height))) return;
      listening.abort();
      resolve();
    };
    // Either event can come just before the outer size has its new value.
    const checkTwice = (): void => {
      check();
      requestAnimationFrame(check);
    };
    addEventListener('resize', checkTwice, { signal: listening.signal });
    document.addEventListener('visibilitychange', checkTwice, { signal: listening.signal });
    checkTwice();
  });
}
