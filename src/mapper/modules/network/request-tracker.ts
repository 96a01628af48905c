import type { Protocol } from 'devtools-protocol';
import { fromCdpHeaders, type Header, valuesOf } from './headers.ts';

export type Phase = 'beforeRequestSent' | 'responseStarted' | 'authRequired';

/** The browser holds the request until a `Fetch` call answers this. */
export interface Pause {
  phase: Phase;
  event: Protocol.Fetch.RequestPausedEvent & Partial<Protocol.Fetch.AuthRequiredEvent>;
}

/** What CDP tells us about one request. It comes from three processes, each in an order of its own. */
export type RequestInput =
  | { type: 'sent'; event: Protocol.Network.RequestWillBeSentEvent }
  | { type: 'servedFromCache' }
  | { type: 'response'; event: Protocol.Network.ResponseReceivedEvent }
  | { type: 'data'; timestamp: number; length: number }
  | { type: 'finished'; timestamp: number; encodedLength: number }
  | { type: 'failed'; timestamp?: number; errorText: string }
  | { type: 'requestExtra'; event: Protocol.Network.RequestWillBeSentExtraInfoEvent }
  | { type: 'responseExtra'; event: Protocol.Network.ResponseReceivedExtraInfoEvent }
  | { type: 'paused'; pause: Pause }
  /** What is missing has not come for a while; see `waiting`. */
  | { type: 'overdue' };

export interface RequestChanges {
  url?: string;
  method?: string;
  headers?: Header[];
  bodySize?: number;
}

export interface ResponseHead {
  status: number;
  statusText: string;
  headers: Header[];
}

/** One request and its response: a redirect begins the next hop. */
export interface Hop {
  readonly redirectCount: number;
  /** From the hop's pause, if it had one: only that has the cookies. */
  request: Protocol.Network.Request;
  resourceType: Protocol.Network.ResourceType | undefined;
  /** Missing while all that we know comes from a pause. */
  sent?: Protocol.Network.RequestWillBeSentEvent;
  response?: Protocol.Network.Response;
  /** Whether the hop went over the wire, and so has the two extra events. Known with the response. */
  hasExtra?: boolean;
  requestExtra?: Protocol.Network.RequestWillBeSentExtraInfoEvent;
  responseExtra?: Protocol.Network.ResponseReceivedExtraInfoEvent;
  fromMemoryCache?: boolean;
  decodedLength: number;
  end?: { timestamp?: number; encodedLength?: number; errorText?: string; redirected?: boolean };
  /** What the client has changed. CDP's events do not show all of it. */
  requestChanges?: RequestChanges;
  responseChanges?: ResponseHead & { body?: Buffer };
  reported: 'nothing' | 'request' | 'challenge' | 'response';
}

/** An event to emit, or a pause that no event will announce. An event with a `pause` can be blocked. */
export type RequestStep =
  | { name: Phase | 'responseCompleted' | 'fetchError'; hop: Hop; pause?: Pause; challenge?: Pause }
  | { name: 'resume'; pause: Pause };

const NULL_BODY_STATUS = new Set([204, 205, 304]);

/** Chromium calls it a failure when a navigation has no body to show, but the response is complete. */
function isEmptyResponse({ response }: Hop, errorText: string): boolean {
  if (!response) return false;
  if (errorText === 'net::ERR_ABORTED') return NULL_BODY_STATUS.has(response.status);
  return errorText === 'net::ERR_HTTP_RESPONSE_CODE_FAILURE';
}

/** A renderer tells of its document's end only after parsing it, and so behind the requests that it has caused. */
function receive(hop: Hop, length: number, timestamp: number): void {
  hop.decodedLength += length;
  if (hop.resourceType !== 'Document' || !hop.response || !hop.hasExtra || hop.responseChanges) return;
  const headers = fromCdpHeaders(hop.response.headers);
  const isWhole = valuesOf(headers, 'content-length').join() === String(hop.decodedLength);
  if (isWhole && valuesOf(headers, 'content-encoding').length === 0) {
    hop.end = { timestamp, encodedLength: hop.response.encodedDataLength + hop.decodedLength };
  }
}

/**
 * One request, as a state machine without I/O. Each hop gives `beforeRequestSent`, then `responseStarted` if it
 * has a response, then `responseCompleted` or `fetchError`. Each pause comes out once, unless the request has ended.
 */
export class RequestTracker {
  /** The hops whose end has not been reported, oldest first. */
  readonly #hops: Hop[] = [];
  // Extra events do not name their hop, but come in the order of the hops that have them.
  readonly #requestExtras: Protocol.Network.RequestWillBeSentExtraInfoEvent[] = [];
  readonly #responseExtras: Protocol.Network.ResponseReceivedExtraInfoEvent[] = [];
  #pause: Pause | undefined;
  #redirectCount = 0;
  /** Whether the last event has been given. */
  done = false;

  /** The hop that the next event is about. */
  get hop(): Hop | undefined {
    return this.#hops[0];
  }

  /** The hop that is under way in the browser. */
  get latestHop(): Hop | undefined {
    return this.#hops.at(-1);
  }

  /** The pause that no event has announced yet. */
  get pause(): Pause | undefined {
    return this.#pause;
  }

  get paused(): boolean {
    return this.#pause !== undefined;
  }

  /** Whether an event is being kept back for details that should be just behind. */
  get waiting(): boolean {
    const { hop } = this;
    if (this.paused || !hop) return this.paused;
    return hop.reported === 'nothing' || Boolean(hop.end ?? (hop.response && hop.reported !== 'response'));
  }

  handle(input: RequestInput): RequestStep[] {
    if (this.done) return input.type === 'paused' ? [{ name: 'resume', pause: input.pause }] : [];
    const steps: RequestStep[] = [];
    if (input.type === 'paused' && this.#pause) steps.push({ name: 'resume', pause: this.#pause });
    this.#record(input);
    const overdue = input.type === 'overdue';
    while (this.hop && this.#advance(this.hop, overdue, steps)) this.#hops.shift();
    if (this.#pause && (overdue || this.done)) {
      steps.push({ name: 'resume', pause: this.#pause });
      this.#pause = undefined;
    }
    return steps;
  }

  #record(input: RequestInput): void {
    if (input.type === 'sent') this.#begin(input.event);
    else if (input.type === 'paused') this.#pause = input.pause;
    else if (input.type === 'requestExtra') this.#requestExtras.push(input.event);
    else if (input.type === 'responseExtra') this.#responseExtras.push(input.event);
    else if (input.type === 'overdue') {
      // A busy renderer does not announce its request, which must not keep the client from answering it.
      if (!this.hop && this.#pause) this.#addHop(this.#pause.event.request, this.#pause.event.resourceType);
    } else {
      const hop = this.#hops.at(-1);
      if (!hop || hop.end) return;
      if (input.type === 'servedFromCache') hop.fromMemoryCache = true;
      else if (input.type === 'data') receive(hop, input.length, input.timestamp);
      else if (input.type === 'response') this.#respond(hop, input.event.response, input.event.hasExtraInfo);
      else if (input.type === 'finished') hop.end = { timestamp: input.timestamp, encodedLength: input.encodedLength };
      else
        hop.end = {
          timestamp: input.timestamp,
          errorText: isEmptyResponse(hop, input.errorText) ? undefined : input.errorText,
        };
    }
  }

  #addHop(request: Hop['request'], resourceType: Hop['resourceType']): Hop {
    const hop: Hop = {
      redirectCount: this.#redirectCount++,
      request,
      resourceType,
      decodedLength: 0,
      reported: 'nothing',
    };
    this.#hops.push(hop);
    return hop;
  }

  #begin(sent: Protocol.Network.RequestWillBeSentEvent): void {
    let hop = this.#hops.at(-1);
    if (hop?.end) return;
    if (hop && sent.redirectResponse) {
      this.#respond(hop, sent.redirectResponse, sent.redirectHasExtraInfo);
      hop.end = { timestamp: sent.timestamp, encodedLength: sent.redirectResponse.encodedDataLength, redirected: true };
      hop = undefined;
    }
    hop ??= this.#addHop(sent.request, sent.type);
    hop.sent ??= sent;
    hop.resourceType = sent.type;
  }

  #respond(hop: Hop, response: Protocol.Network.Response, hasExtra: boolean): void {
    hop.response = response;
    // A response from the memory cache or a service worker repeats the flag of the request that first fetched it.
    hop.hasExtra = hasExtra && !hop.fromMemoryCache && !response.fromServiceWorker;
  }

  /** A pause stops the request, so it is never for a hop that has its response. */
  #takePause(hop: Hop): Pause | undefined {
    const pause = this.#pause;
    if (!pause || hop.response || hop.end || hop.reported === 'response') return undefined;
    const { url } = pause.event.request;
    const fits = url === hop.request.url || url === hop.requestChanges?.url?.split('#', 1)[0];
    if (!fits || (pause.phase === 'beforeRequestSent' && hop.reported !== 'nothing')) return undefined;
    this.#pause = undefined;
    return pause;
  }

  /** Adds the steps that are due. Returns whether the hop is over. */
  #advance(hop: Hop, overdue: boolean, steps: RequestStep[]): boolean {
    const wired = hop.hasExtra !== false;
    hop.requestExtra = wired ? this.#requestExtras[0] : undefined;
    hop.responseExtra = wired ? this.#responseExtras[0] : undefined;
    const pause = this.#takePause(hop);
    const answered = hop.response
      ? overdue || !wired || Boolean(hop.requestExtra && hop.responseExtra)
      : hop.end !== undefined;

    if (hop.reported === 'nothing') {
      if (!(pause || hop.requestExtra || answered || overdue)) return false;
      const own = pause?.phase === 'beforeRequestSent' ? pause : undefined;
      if (own) hop.request = own.event.request;
      hop.reported = 'request';
      steps.push({ name: 'beforeRequestSent', hop, pause: own });
    }
    if (pause?.phase === 'authRequired') {
      if (hop.reported === 'request') steps.push({ name: 'responseStarted', hop, challenge: pause });
      hop.reported = 'challenge';
      steps.push({ name: 'authRequired', hop, pause, challenge: pause });
    } else if (pause?.phase === 'responseStarted') {
      hop.reported = 'response';
      steps.push({ name: 'responseStarted', hop, pause });
    }
    if (!answered) return false;
    // A response that CORS turns down is known only from its extra event.
    const status = hop.response?.status ?? hop.responseExtra?.statusCode;
    if (hop.reported !== 'response' && status !== undefined) {
      const sameChallenge = hop.reported === 'challenge' && (status === 401 || status === 407);
      if (!sameChallenge) steps.push({ name: 'responseStarted', hop });
      hop.reported = 'response';
    }
    if (!hop.end) return false;

    if (status === undefined) hop.end.errorText ??= 'net::ERR_FAILED';
    steps.push({ name: hop.end.errorText === undefined ? 'responseCompleted' : 'fetchError', hop });
    if (wired) {
      this.#requestExtras.shift();
      this.#responseExtras.shift();
    }
    this.done = !hop.end.redirected;
    return true;
  }
}
