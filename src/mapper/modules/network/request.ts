import type { Network } from 'webdriver-bidi-protocol';
import type { Navigable, Origin, Target } from '../../model/objects.ts';
import { extraHeaders } from './extra-headers.ts';
import { valuesOf } from './headers.ts';
import { ignoreRefusal } from './proceed.ts';
import { initiatorOf, requestData, type RequestFacts, requestHeadersOf, urlOf } from './request-data.ts';
import { type Hop, type RequestStep, RequestTracker } from './request-tracker.ts';
import { responseData } from './response-data.ts';

export type RequestEvent = Exclude<RequestStep, { name: 'resume' }>;

const EVENTS = ['beforeRequestSent', 'responseStarted', 'authRequired', 'responseCompleted', 'fetchError'] as const;

export const hears = (target: Target, name: RequestEvent['name']): boolean =>
  target.session.events.enabled(`network.${name}`, target);

export const hearsRequests = (target: Target): boolean => EVENTS.some((name) => hears(target, name));

/** A shared worker's script is requested by a tab, but only the worker's own target tells how the request ends. */
export const tellsOfRequests = (target: Target): boolean =>
  target.kind === 'shared_worker'
    ? EVENTS.some((name) => target.session.events.enabled(`network.${name}`))
    : hearsRequests(target);

/** A request that is under way: where it belongs, and how it is reported. */
export class Request implements RequestFacts {
  readonly tracker = new RequestTracker();
  /** For a dedicated worker's request, the frame that owns the worker. */
  navigable: Navigable | undefined;
  /** The document that made it or, for a navigation, that it will make. */
  loaderId: string | undefined;
  /** The `Fetch` domain's ids for it. */
  readonly fetchIds = new Set<string>();
  /** The browser's own request, which no client hears of. */
  hidden = false;
  /** A frame's request for the script of a worker. Chromium announces none of its redirects. */
  workerScript = false;
  start: RequestFacts['start'] = { wallTime: Date.now() };
  storedCookies: RequestFacts['storedCookies'];
  cancelTimer: (() => void) | undefined;
  /** Set while the request outlives its document. */
  cancelAbandonTimer: (() => void) | undefined;

  constructor(
    readonly id: string,
    /** The target that announced it. Its other events can come from any other. */
    public target: Target,
  ) {}

  get origin(): Origin {
    return this.navigable ?? this.target;
  }

  get inFrame(): boolean {
    return this.navigable?.parent !== undefined;
  }

  /** A navigation's request has the navigation's id. A worker's script also has its loader's, but is no document. */
  navigationOf({ resourceType }: Hop): string | null {
    return resourceType === 'Document' && (this.loaderId ?? this.id) === this.id ? this.id : null;
  }

  /** https://w3c.github.io/webdriver-bidi/#process-a-network-event */
  emit({ name, hop, pause, challenge }: RequestEvent, intercepts: string[], pausedIn: Target | undefined): void {
    const { origin } = this;
    const { events, settings } = this.target.session;
    if (!events.enabled(`network.${name}`, origin)) return;
    const headers = requestHeadersOf(hop, settings.get(extraHeaders, origin));
    const base: Network.BaseParameters = {
      context: this.navigable?.id ?? null,
      userContext: origin.userContext.id,
      navigation: this.navigationOf(hop),
      redirectCount: hop.redirectCount,
      request: requestData(this, hop, headers),
      timestamp: Date.now(),
      isBlocked: intercepts.length > 0,
      intercepts: intercepts.length > 0 ? (intercepts as [string, ...string[]]) : undefined,
    };
    if (name === 'fetchError') {
      events.emit('network.fetchError', origin, () => ({ ...base, errorText: hop.end?.errorText ?? '' }));
    } else if (name !== 'beforeRequestSent') {
      events.emit(`network.${name}`, origin, () => ({ ...base, response: responseData(hop, challenge ?? pause) }));
    } else {
      const params = { ...base, initiator: initiatorOf(hop) };
      // A pause has the names and values of the cookies, but not their attributes.
      const lookUpIn = valuesOf(headers, 'cookie').length > 0 ? pausedIn : undefined;
      const withCookies = async (target: Target): Promise<typeof params> => {
        const lookUp = target.send('Network.getCookies', { urls: [urlOf(hop)] }).catch(ignoreRefusal);
        this.storedCookies = (await target.unlessBlocked(lookUp))?.cookies;
        return { ...params, request: requestData(this, hop, headers) };
      };
      events.emit('network.beforeRequestSent', origin, () => (lookUpIn ? withCookies(lookUpIn) : params));
    }
  }
}
