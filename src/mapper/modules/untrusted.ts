import type { Module } from '../command.ts';
import type { Navigable, Session } from '../model/objects.ts';

/** Schemes that show our files, or the browser's own pages, from which those can be reached. */
const PRIVILEGED_URL =
  /^(file|filesystem:(file|chrome)|view-source|chrome|chrome-untrusted|chrome-search|edge|devtools):|^about:(?!blank|srcdoc)/i;

export const isPrivilegedUrl = (url: string): boolean => PRIVILEGED_URL.test(url);

/**
 * A preload script runs before we hear of its document, so that of an untrusted client checks for itself. No script can
 * replace `location`, and the comparisons use no built-in that an earlier one could have changed.
 */
export function guardPreloadScript({ options }: Session, source: string): string {
  if (options.trusted) return source;
  const schemes = ['file', 'chrome', 'chrome-untrusted', 'chrome-search', 'edge', 'devtools'];
  return `if(${schemes.map((scheme) => `location.protocol==="${scheme}:"`).join('||')})throw"Not for this page";${source}`;
}

/** A page that the client could not have navigated to has no realm for it, and gives way to a blank one. */
function keepOut(navigable: Navigable): void {
  let left: string | undefined;
  const check = (): void => {
    if (!isPrivilegedUrl(navigable.url)) return;
    for (const realm of navigable.realms) realm.destroy();
    if (left === navigable.documentId) return;
    left = navigable.documentId;
    navigable.target.cdp.post('Page.navigate', { url: 'about:blank', frameId: navigable.id });
  };
  navigable.hooks.on('navigation', check);
  navigable.hooks.on('realmsChanged', check);
}

/** Keeps an untrusted client out of the browser's own pages when an extension or the history opens one. */
export const untrustedModule = {
  commands: {},
  start(session) {
    if (!session.options.trusted) session.hooks.on('navigableCreated', keepOut);
  },
} satisfies Module;
