/** What CDP tells us about one frame. A navigation's id is its CDP loader id. */
export type NavigationInput =
  /** The document that the frame had when we first saw it. */
  | { type: 'adopted'; id: string; url: string }
  | { type: 'started'; id: string; url: string; sameDocument: boolean }
  /** The reply to `Page.navigate` named an error or a download. An older browser does not say which. */
  | { type: 'answered'; id: string; errorText: string; isDownload: boolean | undefined }
  /** We have asked for a reload, which an older browser does not announce for a blank page. */
  | { type: 'reloading' }
  | { type: 'committed'; id: string; url: string; errorPage: boolean; restored: boolean }
  | { type: 'withinDocument'; url: string; fragment: boolean }
  /** `document.open()` loads the document anew. */
  | { type: 'reopened'; url: string }
  | { type: 'domContentLoaded' | 'load'; id: string }
  | { type: 'download'; url: string }
  | { type: 'unloadDenied' }
  | { type: 'stopped' }
  /** Nothing has followed `stopped` for a while; see `stalled`. */
  | { type: 'abandoned' }
  | { type: 'closed'; reason: string };

export interface NavigationEvent {
  /** `requested` (a navigation within the document has begun) and `download` are not BiDi events. */
  name:
    | 'navigationStarted'
    | 'navigationCommitted'
    | 'domContentLoaded'
    | 'load'
    | 'fragmentNavigated'
    | 'historyUpdated'
    | 'navigationAborted'
    | 'navigationFailed'
    | 'requested'
    | 'download';
  navigation: string;
  url: string;
  /** Why it did not reach its page. An abort without a reason only cut the page's loading short. */
  reason?: string;
}

interface Pending {
  id: string;
  url: string;
  errorText?: string;
  isDownload?: boolean;
}

interface Committed {
  id: string;
  /** Differs from `id` for a document that came back from the back/forward cache. */
  loaderId: string;
  url: string;
  state: 'loading' | 'interactive' | 'complete';
}

// Keep the first two words: by them Puppeteer tells a navigation that another one replaced from one that failed.
const INTERRUPTED = 'navigation canceled by another navigation';
/** Chromium shows its own page for an HTTP error without a body, but the navigation has succeeded. */
const EMPTY_HTTP_ERROR = 'net::ERR_HTTP_RESPONSE_CODE_FAILURE';
/** Why a navigation has ended on an error page, where Chromium does not say: after a reload or a link, for example. */
export const NOT_LOADED = 'the page could not be loaded';

const withoutFragment = (url: string): string => url.split('#', 1)[0]!;

/**
 * The navigations of one frame, as a state machine without I/O. Each navigation starts once and ends at
 * most once: in `load`, a download, a failure or an abort. As in HTML, only one that has committed can be aborted.
 */
export class NavigationTracker {
  /** The URL of the active document. */
  url = 'about:blank';
  /** How many navigations the browser has announced. */
  starts = 0;
  readonly #newId: () => string;
  #pending: Pending | undefined;
  #pendingWithin: Pending | undefined;
  #document: Committed | undefined;
  /** The last navigation that ended before a commit. The browser may commit it all the same. */
  #dropped: Pending | undefined;
  #initial = true;
  #stopped = false;

  constructor(newId: () => string) {
    this.#newId = newId;
  }

  /** Whether a navigation has started, and has neither committed nor ended. */
  get pending(): boolean {
    return this.#pending !== undefined && !this.#stopped;
  }

  /** The id of the navigation that is under way, or else of the one that made the document. */
  get id(): string | undefined {
    return (this.#pending ?? this.#document)?.id;
  }

  /** How far the active document has loaded. */
  get readyState(): Committed['state'] {
    return this.#document?.state ?? 'complete';
  }

  /**
   * The browser has stopped loading, yet a navigation has not ended. Its download, its restored page or its
   * `load` may be just behind; Chromium sends nothing to say that it is not.
   */
  get stalled(): boolean {
    return this.#stopped && Boolean(this.#pending ?? this.#pendingWithin ?? this.readyState !== 'complete');
  }

  /** Whether events have been or will be given for this navigation. */
  knows(id: string): boolean {
    return [this.#pending, this.#document, this.#dropped].some((navigation) => navigation?.id === id);
  }

  handle(input: NavigationInput): NavigationEvent[] {
    switch (input.type) {
      case 'adopted':
        return this.#adopt(input.id, input.url);
      case 'started':
        return this.#start({ id: input.id, url: input.url }, input.sameDocument);
      case 'answered':
        return this.#answer(input);
      case 'reloading':
        this.#initial = false;
        return [];
      case 'committed':
        return this.#commit(input);
      case 'withinDocument':
        return this.#moveWithinDocument(input.url, input.fragment);
      case 'reopened':
        return this.#reopen(input.url || this.url);
      case 'domContentLoaded':
      case 'load':
        return input.id === this.#document?.loaderId ? this.#progress(this.#document, input.type) : [];
      case 'download':
        return this.#download(input.url);
      case 'unloadDenied':
        return this.#drop('navigationFailed', 'the prompt to unload was dismissed');
      case 'stopped':
        this.#stopped = true;
        return [];
      case 'abandoned':
        return this.stalled
          ? [...this.#cutShort('navigationAborted', undefined), ...this.#failUncommitted('net::ERR_ABORTED')]
          : [];
      case 'closed':
        return [...this.#cutShort('navigationFailed', input.reason), ...this.#failUncommitted(input.reason)];
    }
  }

  #adopt(id: string, url: string): NavigationEvent[] {
    if (this.#document) return [];
    this.url = url || 'about:blank';
    this.#initial = this.url === 'about:blank';
    this.#document = { id, loaderId: id, url: this.url, state: this.#initial ? 'complete' : 'loading' };
    return [];
  }

  #start(navigation: Pending, sameDocument: boolean): NavigationEvent[] {
    if (navigation.id === this.#pending?.id) return [];
    this.starts++;
    this.#stopped = false;
    // Chromium can restart a navigation within the document as a full one, under the same id.
    const events = navigation.id === this.#pendingWithin?.id ? [] : this.#dropWithin('navigationFailed', INTERRUPTED);
    this.#pendingWithin = sameDocument ? navigation : undefined;
    if (sameDocument) return [...events, event('requested', navigation)];
    events.push(...this.#drop('navigationFailed', INTERRUPTED), event('navigationStarted', navigation));
    this.#pending = navigation;
    return events;
  }

  #answer({ id, errorText, isDownload }: NavigationInput & { type: 'answered' }): NavigationEvent[] {
    if (id !== this.#pending?.id) return [];
    if (isDownload ?? errorText === 'net::ERR_ABORTED') {
      // A download's navigation ends with the browser's download event, which names the file. If none comes, it was no
      // download: the navigation stalls and then fails.
      this.#pending.isDownload = isDownload;
      this.#stopped = true;
      return [];
    }
    if (errorText === 'net::ERR_ABORTED') return this.#drop('navigationFailed', errorText);
    // For any other error Chromium commits an error page. The navigation fails only at that commit, or the client's
    // next command could run in the old document.
    this.#pending.errorText = errorText;
    return [];
  }

  #commit({ id, url, errorPage, restored }: NavigationInput & { type: 'committed' }): NavigationEvent[] {
    const events: NavigationEvent[] = [];
    const pending = this.#pending;
    // An older browser gives an error page a loader of its own, not that of the navigation that failed.
    const failed = errorPage && !this.knows(id) && (pending?.errorText !== undefined || pending?.url === url);
    let navigation = restored || failed || id === pending?.id ? pending : undefined;
    // A new frame's or popup's own blank page is no navigation, and one that has ended stays ended.
    const silent = !navigation && ((this.#initial && /^about:blank\b/.test(url)) || id === this.#dropped?.id);
    if (navigation) this.#pending = undefined;
    else if (!silent) {
      navigation = { id: restored || id === this.#document?.id ? this.#newId() : id, url };
      events.push(event('navigationStarted', navigation));
    }
    events.push(
      ...this.#dropWithin('navigationFailed', INTERRUPTED),
      ...this.#cutShort('navigationAborted', INTERRUPTED),
    );
    this.url = url;
    this.#initial = false;
    this.#stopped = restored;
    const document: Committed = { id: navigation?.id ?? id, loaderId: id, url, state: 'complete' };
    this.#document = document;
    if (!navigation) return events;
    if (errorPage && navigation.errorText !== EMPTY_HTTP_ERROR) {
      return [...events, event('navigationFailed', navigation, navigation.errorText ?? NOT_LOADED)];
    }
    document.state = 'loading';
    events.push(event('navigationCommitted', document));
    // A restored page is loaded already. Clients that wait for a traversal would otherwise wait for ever.
    return restored ? [...events, ...this.#progress(document, 'load')] : events;
  }

  #moveWithinDocument(url: string, fragment: boolean): NavigationEvent[] {
    const requested = this.#pendingWithin;
    // A `pushState` by the page can slip in before the navigation that was asked for.
    const own = requested !== undefined && (fragment || requested.url === url);
    if (own) this.#pendingWithin = undefined;
    // Chromium calls every traversal within a document a fragment navigation.
    const isFragment = fragment && withoutFragment(url) === withoutFragment(this.url) && (url + this.url).includes('#');
    this.url = url;
    // The load events carry the URL that the document has by then.
    if (this.#document) this.#document.url = url;
    return [
      event(isFragment ? 'fragmentNavigated' : 'historyUpdated', { id: own ? requested.id : this.#newId(), url }),
    ];
  }

  #reopen(url: string): NavigationEvent[] {
    if (this.#document) Object.assign(this.#document, { state: 'loading', url });
    this.#stopped = false;
    // `document.open()` gives a document the URL of the document that called it.
    return url === this.url ? [] : this.#moveWithinDocument(url, false);
  }

  #progress(document: Committed, type: 'domContentLoaded' | 'load'): NavigationEvent[] {
    const events: NavigationEvent[] = [];
    if (document.state === 'loading') {
      document.state = 'interactive';
      events.push(event('domContentLoaded', document));
    }
    if (type === 'load' && document.state === 'interactive') {
      document.state = 'complete';
      events.push(event('load', document));
    }
    return events;
  }

  #download(url: string): NavigationEvent[] {
    // A link with a `download` attribute starts no navigation, so it must not claim one that is under way.
    return this.#stopped || this.#pending?.url === url ? this.#drop('download') : [];
  }

  #drop(name: NavigationEvent['name'], reason?: string): NavigationEvent[] {
    const navigation = this.#pending;
    if (!navigation) return [];
    this.#pending = undefined;
    this.#dropped = navigation;
    return [navigation.isDownload ? event('download', navigation) : event(name, navigation, reason)];
  }

  #dropWithin(name: NavigationEvent['name'], reason: string): NavigationEvent[] {
    const navigation = this.#pendingWithin;
    this.#pendingWithin = undefined;
    return navigation ? [event(name, navigation, reason)] : [];
  }

  #cutShort(name: NavigationEvent['name'], reason: string | undefined): NavigationEvent[] {
    if (!this.#document || this.#document.state === 'complete') return [];
    this.#document.state = 'complete';
    return [event(name, this.#document, reason)];
  }

  #failUncommitted(reason: string): NavigationEvent[] {
    return [...this.#dropWithin('navigationFailed', reason), ...this.#drop('navigationFailed', reason)];
  }
}

function event(name: NavigationEvent['name'], { id, url }: Pending, reason?: string): NavigationEvent {
  return reason === undefined ? { name, navigation: id, url } : { name, navigation: id, url, reason };
}
