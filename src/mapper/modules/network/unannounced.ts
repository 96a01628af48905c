import type { Protocol } from 'devtools-protocol';
import type { Target } from '../../model/objects.ts';
import { isOffline } from './conditions.ts';
import { fromCdpHeaders, valuesOf } from './headers.ts';
import { ignoreRefusal, resume, sendRequest } from './proceed.ts';
import type { Hop, Pause, RequestInput } from './request-tracker.ts';

// Chromium sends none of the usual `Network` events for some requests. This file makes them from what it does send.

type Feed = (id: string, input: RequestInput) => void;

/** The fields of CDP's events that we can fill in. The tracker and the reports need no others. */
type Sent = Pick<Protocol.Network.RequestWillBeSentEvent, 'request' | 'type' | 'frameId' | 'redirectResponse'> &
  Partial<Pick<Protocol.Network.RequestWillBeSentEvent, 'initiator'>>;
type Head = Pick<Protocol.Network.Response, 'status' | 'statusText' | 'headers'>;

function announce(feed: Feed, requestId: string, fields: Sent): void {
  const times = { wallTime: Date.now() / 1000, timestamp: performance.now() / 1000 };
  const event = { requestId, initiator: { type: 'other' }, redirectHasExtraInfo: false, ...times, ...fields };
  feed(requestId, { type: 'sent', event: event as Protocol.Network.RequestWillBeSentEvent });
  // No details will follow.
  feed(requestId, { type: 'overdue' });
}

const responseOf = (head: Head): Protocol.Network.Response =>
  ({ ...head, encodedDataLength: 0 }) as Protocol.Network.Response;

function complete(feed: Feed, id: string, head: Head): void {
  const event = { response: responseOf(head), hasExtraInfo: false } as Protocol.Network.ResponseReceivedEvent;
  feed(id, { type: 'response', event });
  feed(id, { type: 'finished', timestamp: performance.now() / 1000, encodedLength: 0 });
}

/** Reports the handshake of each WebSocket as a request. */
export function watchHandshakes({ cdp }: Target, feed: Feed): void {
  const connecting = new Map<string, Protocol.Network.WebSocketCreatedEvent & { announced?: true }>();
  const begin = (id: string, headers: Protocol.Network.Headers): void => {
    const socket = connecting.get(id);
    if (!socket || socket.announced) return;
    socket.announced = true;
    const request = { url: socket.url, method: 'GET', headers } as Protocol.Network.Request;
    announce(feed, id, { request, type: 'WebSocket', initiator: socket.initiator ?? { type: 'other' } });
  };
  const fail = (id: string, message: string): void => {
    // A socket that finds no server has sent no handshake.
    begin(id, {});
    if (connecting.delete(id)) feed(id, { type: 'failed', errorText: /net::\w+/.exec(message)?.[0] ?? message });
  };
  cdp.on('Network.webSocketCreated', (event) => connecting.set(event.requestId, event));
  cdp.on('Network.webSocketWillSendHandshakeRequest', ({ requestId, request }) => begin(requestId, request.headers));
  cdp.on('Network.webSocketHandshakeResponseReceived', ({ requestId, response }) => {
    begin(requestId, response.requestHeaders ?? {});
    if (connecting.delete(requestId)) complete(feed, requestId, response);
  });
  cdp.on('Network.webSocketFrameError', ({ requestId, errorMessage }) => fail(requestId, errorMessage));
  cdp.on('Network.webSocketClosed', ({ requestId }) => fail(requestId, 'net::ERR_ABORTED'));
}

const REDIRECT_STATUS = new Set([301, 302, 303, 307, 308]);

/** The event that Chromium omits when a worker's script is redirected, if `extra` tells of a redirect. */
export function redirectOf(
  hop: Hop | undefined,
  { statusCode: status, headers, headersText = '' }: Protocol.Network.ResponseReceivedExtraInfoEvent,
): Protocol.Network.RequestWillBeSentEvent | undefined {
  if (!hop?.sent || hop.response || !REDIRECT_STATUS.has(status)) return undefined;
  const [location] = valuesOf(fromCdpHeaders(headers), 'location');
  const url = location === undefined ? undefined : URL.parse(location, hop.request.url)?.href.split('#', 1)[0];
  if (url === undefined) return undefined;
  const redirectResponse = responseOf({ status, statusText: /^\S+ \d+ (.*)/.exec(headersText)?.[1] ?? '', headers });
  return { ...hop.sent, request: { ...hop.sent.request, url }, redirectResponse, redirectHasExtraInfo: true };
}

/**
 * Follows the requests of which only `Fetch` tells: a download link's, and a beacon that is sent as its page is left.
 * It sees no body, so a request completes with its headers. Returns the function that takes their pauses.
 */
export function followPauses(target: Target, feed: Feed): (pause: Pause) => void {
  /** By the `Fetch` id of the hop that is under way. */
  const requests = new Map<string, { id: string; redirect?: Head }>();
  const fail = (fetchId: string, errorText: string): void => {
    const request = requests.get(fetchId);
    if (request && requests.delete(fetchId)) feed(request.id, { type: 'failed', errorText });
  };

  const onRequest = (pause: Pause): void => {
    const { requestId, redirectedRequestId = '', request, resourceType, frameId } = pause.event;
    const { id = `${target.id}.${requestId}`, redirect } = requests.get(redirectedRequestId) ?? {};
    requests.delete(redirectedRequestId);
    requests.set(requestId, { id });
    // `Fetch` calls a download a document, but it is no navigation.
    const type = resourceType === 'Document' ? 'Other' : resourceType;
    announce(feed, id, { request, type, frameId, redirectResponse: redirect && responseOf(redirect) });
    if (isOffline(target)) fail(requestId, 'net::ERR_INTERNET_DISCONNECTED');
    sendRequest(target, pause, { interceptResponse: true })
      .catch((error: unknown) => {
        fail(requestId, 'net::ERR_ABORTED');
        ignoreRefusal(error);
      })
      .catch(target.session.reportError);
  };

  const onResponse = ({ event }: Pause): void => {
    const { requestId, responseStatusCode: status, responseStatusText = '', responseHeaders = [] } = event;
    const request = requests.get(requestId);
    if (!request) return;
    if (status === undefined) return fail(requestId, 'net::ERR_FAILED');
    const headers = Object.create(null) as Protocol.Network.Headers;
    for (const { name, value } of responseHeaders)
      headers[name] = name in headers ? `${headers[name]}\n${value}` : value;
    const head = { status, statusText: responseStatusText, headers };
    if (REDIRECT_STATUS.has(status) && responseHeaders.some(({ name }) => /^location$/i.test(name))) {
      request.redirect = head;
    } else if (requests.delete(requestId)) complete(feed, request.id, head);
  };

  return (pause) => {
    if (pause.phase === 'beforeRequestSent') return onRequest(pause);
    onResponse(pause);
    resume(target, pause);
  };
}
