import type { Protocol } from 'devtools-protocol';
import type { Network } from 'webdriver-bidi-protocol';
import { requestCookies } from './cookies.ts';
import {
  fromCdpHeaders,
  fromUtf8Headers,
  fromWireHeaders,
  type Header,
  lastOfEach,
  serializeHeader,
  sizeOfHeaders,
  valuesOf,
} from './headers.ts';
import type { Hop } from './request-tracker.ts';

/** What stays the same through a request's redirects. */
export interface RequestFacts {
  readonly id: string;
  /** Whether it is made in, or for, a frame. */
  inFrame: boolean;
  /** When it began, in ms since the epoch and on CDP's own clock, in seconds. */
  start: { wallTime: number; timestamp?: number };
  /** Its cookies with their attributes, where CDP's events do not give them. */
  storedCookies?: Protocol.Network.Cookie[];
}

export const urlOf = ({ request, requestChanges }: Hop): string =>
  requestChanges?.url ?? request.url + (request.urlFragment ?? '');

/** The headers that went over the wire or, failing that, the best that is known. */
export function requestHeadersOf(
  { request, requestExtra, requestChanges }: Hop,
  extra: readonly Header[] = [],
): Header[] {
  if (requestExtra) {
    // HTTP/2 reports its pseudo-headers too.
    return fromWireHeaders(requestExtra.headers).filter(([name]) => !name.startsWith(':'));
  }
  if (requestChanges?.headers) return requestChanges.headers;
  const headers = fromUtf8Headers(fromCdpHeaders(request.headers));
  return extra.length > 0 ? lastOfEach([...headers, ...extra]) : headers;
}

/** The request's body, if CDP has put all of it into the event. */
export function inlineBody({ postDataEntries }: Protocol.Network.Request): Buffer | undefined {
  if (!postDataEntries?.length || postDataEntries.some(({ bytes }) => bytes === undefined)) return undefined;
  return Buffer.concat(postDataEntries.map(({ bytes = '' }) => Buffer.from(bytes, 'base64')));
}

function bodySizeOf({ request, requestChanges }: Hop, headers: Header[]): number | null {
  if (requestChanges?.bodySize !== undefined) return requestChanges.bodySize;
  if (!request.hasPostData) return 0;
  const [length] = valuesOf(headers, 'content-length');
  return length === undefined ? (inlineBody(request)?.length ?? null) : Number(length);
}

/** Fetch's destination and initiator type, for each of CDP's resource types. */
const KINDS: Partial<Record<Protocol.Network.ResourceType, [string, string | null]>> = {
  Document: ['document', null],
  Stylesheet: ['style', 'link'],
  Image: ['image', 'img'],
  Media: ['video', 'video'],
  Font: ['font', 'css'],
  Script: ['script', 'script'],
  TextTrack: ['track', 'track'],
  XHR: ['', 'xmlhttprequest'],
  Fetch: ['', 'fetch'],
  Prefetch: ['', 'link'],
  Manifest: ['manifest', 'link'],
  Ping: ['', 'beacon'],
  CSPViolationReport: ['report', null],
};

function kindOf({ resourceType = 'Other', sent }: Hop, headers: Header[], inFrame: boolean): [string, string | null] {
  if (resourceType === 'Document' && inFrame) return ['iframe', 'iframe'];
  const [guess, initiatorType] = KINDS[resourceType] ?? ['', null];
  // Chromium names the destination to trustworthy origins.
  const [destination = guess] = valuesOf(headers, 'sec-fetch-dest');
  // The HTML parser gives a position in its document, and a style sheet does not.
  const byStyle =
    resourceType === 'Image' && sent?.initiator.type === 'parser' && sent.initiator.lineNumber === undefined;
  return [
    destination === 'empty' ? '' : destination,
    byStyle ? 'css' : destination === 'audio' ? 'audio' : initiatorType,
  ];
}

/** https://w3c.github.io/webdriver-bidi/#get-the-fetch-timings. Zero stands for what has not happened. */
function timingsOf({ start }: RequestFacts, { sent, response, end, redirectCount }: Hop): Network.FetchTimingInfo {
  const since = (seconds: number | undefined): number =>
    seconds === undefined ? 0 : Math.max(0, (seconds - (start.timestamp ?? seconds)) * 1000);
  const timing = response?.timing;
  // A response from the memory cache has the timing of its first fetch.
  const own = timing && timing.requestTime >= (start.timestamp ?? 0);
  const at = (ms = -1): number => (own && ms >= 0 ? since(timing.requestTime + ms / 1000) : 0);
  const fetchStart = since(sent?.timestamp);
  return {
    timeOrigin: start.wallTime,
    requestTime: 0,
    redirectStart: 0,
    redirectEnd: redirectCount > 0 ? fetchStart : 0,
    fetchStart,
    dnsStart: at(timing?.dnsStart),
    dnsEnd: at(timing?.dnsEnd),
    connectStart: at(timing?.connectStart),
    connectEnd: at(timing?.connectEnd),
    tlsStart: at(timing?.sslStart),
    requestStart: at(timing?.sendStart),
    responseStart: at(timing?.receiveHeadersStart),
    responseEnd: since(end?.timestamp),
  };
}

/** https://w3c.github.io/webdriver-bidi/#get-the-request-data */
export function requestData(facts: RequestFacts, hop: Hop, headers: Header[]): Network.RequestData {
  const url = urlOf(hop);
  const stored = hop.requestExtra?.associatedCookies.map(({ cookie }) => cookie) ?? [];
  const [destination, initiatorType] = kindOf(hop, headers, facts.inFrame);
  return {
    request: facts.id,
    url,
    method: hop.requestChanges?.method ?? hop.request.method,
    headers: headers.map(serializeHeader),
    cookies: requestCookies(headers, url, stored.concat(facts.storedCookies ?? [])),
    headersSize: sizeOfHeaders(headers),
    bodySize: bodySizeOf(hop, headers),
    destination,
    initiatorType,
    timings: timingsOf(facts, hop),
    ...chromiumFields(hop),
  };
}

/** What chromedriver adds to a request, and Puppeteer reads. */
const chromiumFields = ({ request, resourceType, sent }: Hop): object => ({
  'goog:resourceType': resourceType,
  'goog:resourceInitiator': sent?.initiator,
  'goog:hasPostData': request.hasPostData,
  'goog:postData': request.postData,
});

/** https://w3c.github.io/webdriver-bidi/#get-the-initiator */
export function initiatorOf({ sent }: Hop): Network.Initiator {
  if (!sent) return { type: 'other' };
  const { type, stack, requestId } = sent.initiator;
  const position = stack?.callFrames[0] ?? sent.initiator;
  return {
    type: type === 'parser' || type === 'script' || type === 'preflight' ? type : 'other',
    lineNumber: position.lineNumber,
    columnNumber: position.columnNumber,
    request: requestId,
    stackTrace: stack && {
      callFrames: stack.callFrames.map(({ url, functionName, lineNumber, columnNumber }) => ({
        url,
        functionName,
        lineNumber,
        columnNumber,
      })),
    },
  };
}
