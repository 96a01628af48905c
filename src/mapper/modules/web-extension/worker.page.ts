/** What the service worker of an extension has. */
declare const serviceWorker: ServiceWorker;
declare const chrome: { runtime: { getPlatformInfo(): Promise<unknown> } };

/** Resolves once the worker's script has run, and the browser has taken the calls that it made. */
export async function untilStarted(): Promise<void> {
  while (serviceWorker.state !== 'activated' && serviceWorker.state !== 'redundant') {
    await new Promise((resolve) => serviceWorker.addEventListener('statechange', resolve, { once: true }));
  }
  // The browser answers an extension's calls in order.
  await chrome.runtime.getPlatformInfo();
}
