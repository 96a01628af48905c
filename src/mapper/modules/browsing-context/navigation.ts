import { randomUUID } from 'node:crypto';
import type { BrowsingContext } from 'webdriver-bidi-protocol';
import { BidiError, invalidArgument, unsupportedOperation } from '../../../bidi/errors.ts';
import { CdpClosedError, CdpError } from '../../../cdp/errors.ts';
import type { NavigationEvent } from '../../model/navigation-tracker.ts';
import type { Navigable } from '../../model/objects.ts';
import { callInPage } from '../../model/page-function.ts';
import { inUtilityRealm } from '../../model/window-realms.ts';
import { isPrivilegedUrl } from '../untrusted.ts';
import { baseUrl, reloadFrame } from './navigation.page.ts';

type Wait = BrowsingContext.ReadinessState;

const AWAITED = { none: 'navigationCommitted', interactive: 'domContentLoaded', complete: 'load' } as const;
const FINAL = new Set(['fragmentNavigated', 'historyUpdated', 'download', 'navigationAborted', 'navigationFailed']);

/** How long a traversal is awaited. The spec does not wait at all, but the next command should see its effect. */
const TRAVERSAL_PATIENCE_MS = 2000;

/**
 * https://w3c.github.io/webdriver-bidi/#await-a-navigation
 * `start` begins the navigation and gives its id, if it learns it; otherwise the next one to start is meant.
 */
function awaitNavigation(
  navigable: Navigable,
  wait: Wait,
  start: () => Promise<string | undefined>,
): Promise<BrowsingContext.NavigateResult> {
  return navigable.lifetime
    .wait<BrowsingContext.NavigateResult>((resolve, reject) => {
      let early: NavigationEvent[] | undefined = [];
      let id: string | undefined;
      const consider = ({ name, navigation, url, reason }: NavigationEvent): void => {
        if (name === 'navigationStarted' || name === 'requested') id ??= navigation;
        if (navigation !== id || !(name === AWAITED[wait] || FINAL.has(name))) return;
        if (reason === undefined) resolve({ navigation, url });
        else reject(new BidiError('unknown error', `${reason} at ${url}`));
      };
      navigable.top.target.navigate(start).then((started) => {
        id = started;
        early?.forEach(consider);
        early = undefined;
      }, reject);
      return navigable.hooks.on('navigation', (event) => (early ? early.push(event) : consider(event)));
    })
    .catch((error: unknown) => {
      const closed =
        error === navigable.lifetime.reason || (error instanceof CdpClosedError && error.kind === 'detached');
      throw closed ? new BidiError('unknown error', 'navigation canceled: the context was closed') : error;
    });
}

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-navigate */
export async function navigate(
  navigable: Navigable,
  input: string,
  wait: Wait = 'none',
): Promise<BrowsingContext.NavigateResult> {
  const base = URL.canParse(input) ? undefined : await inUtilityRealm(navigable, (realm) => callInPage(realm, baseUrl));
  const url = URL.parse(input, base)?.href;
  if (url === undefined) throw invalidArgument(`params.url: expected a URL, got ${JSON.stringify(input)}`);
  if (!navigable.session.options.trusted && isPrivilegedUrl(url)) {
    throw unsupportedOperation(`Only a trusted client may open ${url}; see --trust-clients`);
  }
  // Chromium runs such a URL as a script, and reports no navigation.
  if (url.startsWith('javascript:')) throw unsupportedOperation('Use script.evaluate in place of a javascript: URL');

  return awaitNavigation(navigable, wait, async () => {
    // The tab's target can navigate any of its frames, and is still there when a frame changes process.
    const starts = navigable.navigation.starts;
    const { loaderId, errorText, isDownload } = await navigable.top.target
      .send('Page.navigate', { url, frameId: navigable.id })
      .catch((error: unknown) => {
        const invalid = error instanceof CdpError && error.reason.includes('invalid URL');
        throw invalid ? invalidArgument(`params.url: Chromium cannot navigate to ${url}`) : error;
      });
    // An older browser has not announced a navigation that needs no request. One to a fragment has no loader.
    const unannounced = navigable.navigation.starts === starts && !(loaderId && navigable.navigation.knows(loaderId));
    const sameDocument = errorText === undefined && loaderId === undefined;
    // This reply comes before the event that says how a prompt to unload was closed.
    const prompted = navigable.top.prompt?.type === 'beforeunload';
    if (unannounced && (sameDocument || prompted || loaderId !== undefined))
      navigable.track({ type: 'started', id: loaderId ?? randomUUID(), url, sameDocument });
    if (errorText === undefined) return loaderId;
    const [denied] = prompted ? navigable.track({ type: 'unloadDenied' }) : [];
    if (denied) return denied.navigation;
    const known = loaderId !== undefined && navigable.navigation.knows(loaderId);
    if (!known) throw new BidiError('unknown error', `${errorText} at ${url}`);
    // Chromium gives this error for a 204, and also just before it announces a navigation that replaces ours.
    // Clients treat the two differently, so one round trip to the browser lets that announcement arrive first.
    if (errorText === 'net::ERR_ABORTED' && !isDownload) await navigable.session.cdp.send('Browser.getVersion');
    navigable.track({ type: 'answered', id: loaderId, errorText, isDownload });
    return loaderId;
  });
}

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-reload */
export function reload(
  navigable: Navigable,
  ignoreCache = false,
  wait: Wait = 'none',
): Promise<BrowsingContext.NavigateResult> {
  if (navigable.parent && ignoreCache)
    throw unsupportedOperation('Chromium can bypass the cache only to reload a whole tab');
  return awaitNavigation(navigable, wait, async () => {
    navigable.track({ type: 'reloading' });
    if (navigable.parent) await inUtilityRealm(navigable, (realm) => callInPage(realm, reloadFrame));
    else await whileActive(navigable, () => navigable.target.send('Page.reload', { ignoreCache }));
    return undefined;
  });
}

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-traverseHistory */
export async function traverseHistory(tab: Navigable, delta: number): Promise<void> {
  const { entries, currentIndex } = await whileActive(tab, () => tab.target.cdp.send('Page.getNavigationHistory'));
  const entry = entries[currentIndex + delta];
  if (!entry) throw new BidiError('no such history entry', `The history has no entry ${delta} step(s) from here`);
  if (delta === 0) return;
  await tab.lifetime.wait((resolve, reject) => {
    const traverse = () => tab.target.send('Page.navigateToHistoryEntry', { entryId: entry.id });
    tab.target.navigate(() => whileActive(tab, traverse)).catch(reject);
    const arrived = (name: NavigationEvent['name']): boolean => name === AWAITED.none || FINAL.has(name);
    return [
      tab.lifetime.setTimeout(resolve, TRAVERSAL_PATIENCE_MS),
      tab.hooks.on('blocked', () => tab.prompt?.handler === 'ignore' && resolve()),
      tab.session.hooks.on('navigation', ({ top }, { name }) => top === tab && arrived(name) && resolve()),
    ];
  });
  // A page from the back/forward cache still has to report its frames.
  await tab.target.unlessBlocked(tab.target.ready);
}

/** Chromium refuses many `Page` calls in the moment when a navigation commits in a new process. */
export async function whileActive<T>(tab: Navigable, call: () => Promise<T>): Promise<T> {
  try {
    return await call();
  } catch (error) {
    if (!(error instanceof CdpError && error.reason.includes('Not attached to an active page'))) throw error;
    // The renderer answers this only once the commit is done.
    await tab.target.send('Page.getFrameTree');
    return call();
  }
}
