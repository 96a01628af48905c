import type { Protocol } from 'devtools-protocol';
import type { Navigable, Session, Target } from '../../model/objects.ts';
import { FRAME_TARGETS } from '../../model/settings.ts';
import { BlockedRequests } from './blocked-requests.ts';
import { Collectors } from './collectors.ts';
import { isOffline } from './conditions.ts';
import { Intercepts } from './intercepts.ts';
import { resume } from './proceed.ts';
import { hearsRequests, Request, type RequestEvent } from './request.ts';
import type { Pause, RequestInput } from './request-tracker.ts';
import { followPauses, redirectOf, watchHandshakes } from './unannounced.ts';

/** How long an event is kept back for its details, and a request of a former document awaited. */
const PATIENCE_MS = 1000;
/** How long events are kept whose request is not announced. A WebSocket's extra events can come after its end. */
const UNANNOUNCED_MS = 30_000;

/** The browser asks for the default icon by itself, and no client hears of that. */
const isDefaultIcon = ({ url }: Protocol.Network.Request, type: string | undefined): boolean =>
  type === 'Other' && /^https?:\/\/[^/]+\/favicon\.ico$/.test(url);

/** Feeds the `Network` and `Fetch` events of all targets to the requests that they are about. */
export class Requests {
  readonly #session: Session;
  readonly #intercepts: Intercepts;
  readonly #blocked: BlockedRequests;
  readonly #collectors: Collectors;
  readonly #byId = new Map<string, Request>();
  readonly #byFetchId = new Map<string, Request>();
  /** Requests by the frame or worker that they end with. */
  readonly #byOwner = new WeakMap<Navigable | Target, Set<Request>>();
  readonly #owners = new WeakMap<Request, Set<Request>>();
  readonly #pausedIn = new WeakMap<Pause, Target>();

  constructor(session: Session) {
    this.#session = session;
    this.#intercepts = session.state(Intercepts);
    this.#blocked = session.state(BlockedRequests);
    this.#collectors = session.state(Collectors);
    session.hooks.on('navigation', (navigable, { name }) => {
      if (name === 'navigationCommitted' || name === 'navigationFailed') this.#abandonFormer(navigable);
    });
    session.hooks.on('navigableDestroyed', (root) => {
      for (const navigable of root.tree()) this.#abortAll(navigable);
    });
    session.lifetime.own(() => this.#byId.forEach((request) => this.#forget(request)));
  }

  watch(target: Target): void {
    const { cdp } = target;
    const feed = (id: string, input: RequestInput): void => {
      const request = this.#byId.get(id);
      if (request) this.#feed(request, input, target);
    };
    const feedMade = (id: string, input: RequestInput): void =>
      input.type === 'sent' ? this.#onSent(target, input.event) : feed(id, input);
    const follow = followPauses(target, feedMade);
    watchHandshakes(target, feedMade);
    cdp.on('Network.requestWillBeSent', (event) => this.#onSent(target, event));
    cdp.on('Network.requestWillBeSentExtraInfo', (event) => {
      this.#feed(this.#obtain(event.requestId, target), { type: 'requestExtra', event }, target);
    });
    cdp.on('Network.responseReceivedExtraInfo', (event) => {
      const request = this.#byId.get(event.requestId);
      const redirect = request?.workerScript && redirectOf(request.tracker.latestHop, event);
      feed(event.requestId, { type: 'responseExtra', event });
      if (redirect) feed(event.requestId, { type: 'sent', event: redirect });
    });
    cdp.on('Network.requestServedFromCache', ({ requestId }) => feed(requestId, { type: 'servedFromCache' }));
    cdp.on('Network.responseReceived', (event) => feed(event.requestId, { type: 'response', event }));
    cdp.on('Network.dataReceived', ({ requestId, timestamp, dataLength }) =>
      feed(requestId, { type: 'data', timestamp, length: dataLength }),
    );
    cdp.on('Network.loadingFinished', ({ requestId, timestamp, encodedDataLength }) => {
      feed(requestId, { type: 'finished', timestamp, encodedLength: encodedDataLength });
    });
    cdp.on('Network.loadingFailed', ({ requestId, timestamp, errorText, blockedReason }) => {
      feed(requestId, { type: 'failed', timestamp, errorText: errorText || `blocked: ${blockedReason}` });
    });
    cdp.on('Fetch.requestPaused', (event) => {
      const atResponse = event.responseStatusCode !== undefined || event.responseErrorReason !== undefined;
      const pause: Pause = { phase: atResponse ? 'responseStarted' : 'beforeRequestSent', event };
      if (event.networkId !== undefined) this.#onPaused(target, this.#obtain(event.networkId, target), pause);
      else if (atResponse || hearsRequests(target)) follow(pause);
      else resume(target, pause);
    });
    cdp.on('Fetch.authRequired', (event) => {
      this.#onPaused(target, this.#byFetchId.get(event.requestId), { phase: 'authRequired', event });
    });
    cdp.on('Inspector.targetCrashed', () =>
      this.#abortAll(target.navigable?.target === target ? target.navigable : target),
    );
    target.lifetime.own(() => {
      this.#abortAll(target);
      // A worker's script has the worker's id. If it cannot be fetched, a shared worker ends without a word of that.
      const script = this.#byId.get(target.id);
      if (script?.workerScript) this.#abort(script);
    });
  }

  /** Drops the requests of a target that will tell no more of them. */
  forgetAll(target: Target): void {
    for (const request of this.#byId.values()) if (request.target === target) this.#forget(request);
  }

  #obtain(id: string, target: Target): Request {
    const request = this.#byId.get(id) ?? new Request(id, target);
    this.#byId.set(id, request);
    return request;
  }

  #place(request: Request, target: Target, navigable: Navigable | undefined): void {
    request.target = target;
    request.navigable = navigable ?? request.navigable ?? target.navigable;
    const owner = (target.kind === 'page' || target.kind === 'iframe' ? request.navigable : undefined) ?? target;
    const owned = this.#byOwner.get(owner) ?? new Set<Request>();
    this.#byOwner.set(owner, owned);
    this.#owners.get(request)?.delete(request);
    this.#owners.set(request, owned.add(request));
  }

  #onSent(target: Target, event: Protocol.Network.RequestWillBeSentEvent): void {
    const request = this.#obtain(event.requestId, target);
    if (request.start.timestamp === undefined) {
      const preflighted = this.#byId.get(event.initiator.requestId ?? '');
      this.#place(request, target, preflighted?.navigable ?? this.#session.navigables.get(event.frameId ?? ''));
      request.start = { wallTime: event.wallTime * 1000, timestamp: event.timestamp };
      request.loaderId = event.loaderId;
      request.hidden = isDefaultIcon(event.request, event.type);
      request.workerScript = event.type === 'Script' && !event.loaderId && FRAME_TARGETS.includes(target.kind);
    }
    this.#feed(request, { type: 'sent', event }, target);
  }

  #onPaused(target: Target, request: Request | undefined, pause: Pause): void {
    const { phase, event } = pause;
    if (!request) return resume(target, pause);
    if (!this.#owners.has(request)) this.#place(request, target, this.#session.navigables.get(event.frameId));
    // A challenge names its request by this id alone.
    request.fetchIds.add(event.requestId);
    this.#byFetchId.set(event.requestId, request);
    const ours = !request.hidden && !isDefaultIcon(event.request, event.resourceType) && !event.responseErrorReason;
    if (
      ours &&
      (phase === 'authRequired' || this.#intercepts.matching(phase, request.origin, event.request.url).length > 0)
    ) {
      this.#pausedIn.set(pause, target);
      this.#feed(request, { type: 'paused', pause }, target);
    } else {
      resume(target, pause);
      if (request.workerScript && phase === 'beforeRequestSent' && isOffline(target)) {
        this.#feed(request, { type: 'failed', errorText: 'net::ERR_INTERNET_DISCONNECTED' }, target);
      } else this.#schedule(request);
    }
  }

  #feed(request: Request, input: RequestInput, source: Target): void {
    const steps = request.tracker.handle(input);
    for (const step of steps) {
      if (step.name === 'resume') resume(this.#pausedIn.get(step.pause)!, step.pause);
      else if (!request.hidden) this.#report(request, step, source);
    }
    if (request.tracker.done) return this.#forget(request);
    if (steps.length > 0 || input.type === 'sent' || input.type === 'paused') {
      request.cancelTimer?.();
      request.cancelTimer = undefined;
    }
    this.#schedule(request);
  }

  #report(request: Request, event: RequestEvent, source: Target): void {
    const { hop, pause } = event;
    const target = pause && this.#pausedIn.get(pause);
    const intercepts = pause ? this.#intercepts.matching(pause.phase, request.origin, pause.event.request.url) : [];
    // A request that has moved on is no longer blocked: the page has cancelled it.
    this.#blocked.forget(request.id);
    if (pause && target && intercepts.length > 0) this.#blocked.add({ request, hop, pause, target });
    else if (pause && target) resume(target, pause);
    this.#collectors.observe(request, event, source);
    request.emit(event, intercepts, target);
  }

  #schedule(request: Request): void {
    const { tracker } = request;
    if (request.cancelTimer) return;
    if (tracker.waiting)
      request.cancelTimer = this.#session.lifetime.setTimeout(() => this.#onOverdue(request), PATIENCE_MS);
    else if (!tracker.hop)
      request.cancelTimer = this.#session.lifetime.setTimeout(() => this.#forget(request), UNANNOUNCED_MS);
  }

  #onOverdue(request: Request): void {
    const { hop, paused } = request.tracker;
    request.cancelTimer = undefined;
    // A request that waits in line, or for its preflight, is yet to be paused.
    const early = hop?.reported === 'nothing' && !paused && !hop.response && !hop.end;
    if (early && this.#intercepts.matching('beforeRequestSent', request.origin, hop.request.url).length > 0) return;
    this.#feed(request, { type: 'overdue' }, request.target);
  }

  /** Chromium does not always say that the requests of a former document have ended. */
  #abandonFormer(navigable: Navigable): void {
    for (const request of this.#byOwner.get(navigable) ?? []) {
      const current = request.id === navigable.navigation.id || request.loaderId === navigable.documentId;
      if (!current)
        request.cancelAbandonTimer ??= this.#session.lifetime.setTimeout(() => this.#abort(request), PATIENCE_MS);
    }
  }

  #abortAll(owner: Navigable | Target): void {
    for (const request of this.#byOwner.get(owner) ?? []) this.#abort(request);
  }

  #abort(request: Request): void {
    if (!this.#session.lifetime.ended) {
      // What was kept back goes first, so that the error has a request to belong to.
      this.#feed(request, { type: 'overdue' }, request.target);
      this.#blocked.release(request.id);
      this.#feed(request, { type: 'failed', errorText: 'net::ERR_ABORTED' }, request.target);
      this.#feed(request, { type: 'overdue' }, request.target);
    }
    this.#forget(request);
  }

  #forget(request: Request): void {
    request.cancelTimer?.();
    request.cancelAbandonTimer?.();
    if (!this.#byId.delete(request.id)) return;
    for (const id of request.fetchIds) this.#byFetchId.delete(id);
    this.#owners.get(request)?.delete(request);
    const { pause } = request.tracker;
    if (pause) resume(this.#pausedIn.get(pause)!, pause);
    this.#blocked.release(request.id);
    this.#collectors.abandon(request.id);
  }
}
