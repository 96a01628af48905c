import { STATUS_CODES } from 'node:http';
import type { Protocol } from 'devtools-protocol';
import type { Network } from 'webdriver-bidi-protocol';
import { invalidArgument, unsupportedOperation } from '../../../bidi/errors.ts';
import { parse } from '../../../bidi/parse.ts';
import { Headers, Token } from '../../../bidi/schemas/network.ts';
import type { Session } from '../../model/objects.ts';
import { type BlockedRequest, BlockedRequests } from './blocked-requests.ts';
import { deserializeBytes } from './bytes.ts';
import { Collectors } from './collectors.ts';
import { cookieHeader, parseSetCookie, setCookieHeader } from './cookies.ts';
import { extraHeaders } from './extra-headers.ts';
import {
  combine,
  deserializeHeader,
  type Header,
  requestHeader,
  serializeHeader,
  valuesOf,
  without,
} from './headers.ts';
import { ignoreRefusal, proceed, sendRequest } from './proceed.ts';
import { requestHeadersOf } from './request-data.ts';
import type { ResponseHead } from './request-tracker.ts';
import { responseHead } from './response-data.ts';

type ResponseParameters = Network.ContinueResponseParameters & Network.ProvideResponseParameters;

function changedRequestHeaders(
  { hop, target }: BlockedRequest,
  params: Network.ContinueRequestParameters,
): Header[] | undefined {
  if (!params.headers && !params.cookies) return undefined;
  if (params.headers) parse(Headers, params.headers, 'params.headers');
  const original = requestHeadersOf(hop, target.setting(extraHeaders));
  // Clients give the length with a new body; Chromium works it out itself.
  let headers = params.headers?.filter(({ name }) => !/^content-length$/i.test(name)).map(requestHeader) ?? original;
  const [stored, given] = [valuesOf(original, 'cookie').join(), valuesOf(headers, 'cookie').join()];
  if (stored && (params.cookies || (given && given !== stored))) target.session.browser.abilities.require('ownCookies');
  // Without a `Cookie` header Chromium adds the stored cookies, so an empty one stands for none.
  const cookies = params.cookies ?? (valuesOf(headers, 'cookie').length > 0 ? undefined : []);
  if (cookies) headers = without(headers, 'cookie');
  if (cookies && (cookies.length > 0 || stored)) {
    headers.push(requestHeader(serializeHeader(cookieHeader(cookies))));
  }
  return combine(headers);
}

/** https://w3c.github.io/webdriver-bidi/#command-network-continueRequest */
export function continueRequest(session: Session, params: Network.ContinueRequestParameters): Promise<void> {
  return session.state(BlockedRequests).answer(params.request, ['beforeRequestSent'], (blocked) => {
    const method = params.method === undefined ? undefined : parse(Token, params.method, 'params.method');
    const url = params.url === undefined ? undefined : new URL(params.url).href;
    const headers = changedRequestHeaders(blocked, params);
    const body = params.body && deserializeBytes(params.body);
    blocked.hop.requestChanges = { url, method, headers, bodySize: body?.length };
    return sendRequest(blocked.target, blocked.pause, { url, method, headers, postData: body?.toString('base64') });
  });
}

/** https://w3c.github.io/webdriver-bidi/#update-the-response */
function updateResponse(original: ResponseHead, params: ResponseParameters): ResponseHead {
  const { statusCode: status = original.status, reasonPhrase, cookies } = params;
  if (status < 100 || status > 999) throw invalidArgument(`params.statusCode: expected 100 to 999, got ${status}`);
  if (/[\r\n]/.test(reasonPhrase ?? '') || reasonPhrase?.includes('\0')) {
    throw invalidArgument(`params.reasonPhrase: expected one line, got ${JSON.stringify(reasonPhrase)}`);
  }
  if (params.headers) parse(Headers, params.headers, 'params.headers');
  const headers =
    params.headers?.map(deserializeHeader) ?? (cookies ? without(original.headers, 'set-cookie') : original.headers);
  // Chromium insists on a phrase.
  const statusText = (reasonPhrase ?? original.statusText) || STATUS_CODES[status] || 'Unknown';
  return { status, statusText, headers: [...headers, ...(cookies ?? []).map(setCookieHeader)] };
}

const headParameters = ({ pause }: BlockedRequest, { status, statusText, headers }: ResponseHead) => ({
  requestId: pause.event.requestId,
  responseCode: status,
  responsePhrase: statusText,
  binaryResponseHeaders: Buffer.from(headers.map(([name, value]) => `${name}: ${value}`).join('\0'), 'latin1').toString(
    'base64',
  ),
  ...(headers.length === 0 && { binaryResponseHeaders: undefined, responseHeaders: [] }),
});

const changesHead = ({ statusCode, reasonPhrase, headers, cookies }: ResponseParameters): boolean =>
  (statusCode ?? reasonPhrase ?? headers ?? cookies) !== undefined;

/** Changes the head of a response, and lets its body stream on. */
function passResponse(blocked: BlockedRequest, params: ResponseParameters): Promise<unknown> {
  const { hop, pause, target } = blocked;
  if (!changesHead(params)) return proceed(target, pause);
  const original = responseHead(hop, pause);
  const head = (hop.responseChanges = updateResponse(original, params));
  // Chromium has stored the server's cookies by now, and ignores those of a changed head.
  const stored = new Set(valuesOf(original.headers, 'set-cookie'));
  const url = new URL(pause.event.request.url);
  const storing = valuesOf(head.headers, 'set-cookie')
    .filter((header) => !stored.has(header))
    .flatMap((header) => parseSetCookie(header, url, Date.now()) ?? [])
    // A browser skips a cookie that is not valid.
    .map((cookie) => target.send('Network.setCookie', cookie).catch(ignoreRefusal));
  return Promise.all(storing).then(() => target.send('Fetch.continueResponse', headParameters(blocked, head)));
}

function answerChallenge(
  { pause, target }: BlockedRequest,
  answer: Protocol.Fetch.AuthChallengeResponse,
): Promise<unknown> {
  return target.send('Fetch.continueWithAuth', { requestId: pause.event.requestId, authChallengeResponse: answer });
}

/** Without credentials the request is tried again, and so challenged again. */
function retryChallenge(blocked: BlockedRequest, params: ResponseParameters): Promise<unknown> {
  if (changesHead(params) || params.body) {
    throw unsupportedOperation('Chromium cannot change a response that asks for credentials; use continueWithAuth');
  }
  const { username, password } = params.credentials ?? {};
  return answerChallenge(blocked, { response: 'ProvideCredentials', username, password });
}

/** https://w3c.github.io/webdriver-bidi/#command-network-continueResponse */
export function continueResponse(session: Session, params: Network.ContinueResponseParameters): Promise<void> {
  return session
    .state(BlockedRequests)
    .answer(params.request, ['responseStarted', 'authRequired'], (blocked) =>
      blocked.pause.phase === 'authRequired' ? retryChallenge(blocked, params) : passResponse(blocked, params),
    );
}

/** https://w3c.github.io/webdriver-bidi/#command-network-provideResponse */
export function provideResponse(session: Session, params: Network.ProvideResponseParameters): Promise<void> {
  return session
    .state(BlockedRequests)
    .answer(params.request, ['beforeRequestSent', 'responseStarted', 'authRequired'], (blocked) => {
      const { request, hop, pause, target } = blocked;
      if (pause.phase === 'authRequired') return retryChallenge(blocked, params);
      if (pause.phase === 'responseStarted' && !params.body) return passResponse(blocked, params);
      const original =
        pause.phase === 'responseStarted' ? responseHead(hop, pause) : { status: 200, statusText: '', headers: [] };
      const head = updateResponse(original, params);
      const body = params.body ? deserializeBytes(params.body) : Buffer.alloc(0);
      hop.responseChanges = {
        ...head,
        body: session.state(Collectors).wants('response', request.origin) ? body : undefined,
      };
      return target.send('Fetch.fulfillRequest', { ...headParameters(blocked, head), body: body.toString('base64') });
    });
}

/** https://w3c.github.io/webdriver-bidi/#command-network-continueWithAuth */
export function continueWithAuth(session: Session, params: Network.ContinueWithAuthParameters): Promise<void> {
  return session
    .state(BlockedRequests)
    .answer(params.request, ['authRequired'], (blocked) =>
      params.action === 'provideCredentials'
        ? retryChallenge(blocked, params)
        : answerChallenge(blocked, { response: params.action === 'cancel' ? 'CancelAuth' : 'Default' }),
    );
}

/** https://w3c.github.io/webdriver-bidi/#command-network-failRequest */
export function failRequest(session: Session, params: Network.FailRequestParameters): Promise<void> {
  return session
    .state(BlockedRequests)
    .answer(params.request, ['beforeRequestSent', 'responseStarted'], ({ pause, target }) =>
      target.send('Fetch.failRequest', { requestId: pause.event.requestId, errorReason: 'Failed' }),
    );
}
