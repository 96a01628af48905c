import { STATUS_CODES } from 'node:http';
import type { Protocol } from 'devtools-protocol';
import type { Network } from 'webdriver-bidi-protocol';
import {
  extractChallenges,
  fromWireHeaders,
  fromUtf8Headers,
  serializeHeader,
  sizeOfHeaders,
  toByteString,
  valuesOf,
} from './headers.ts';
import { urlOf } from './request-data.ts';
import type { Hop, Pause, ResponseHead } from './request-tracker.ts';

/** Of a response that asks for credentials, CDP tells only the challenge that Chromium has chosen. */
function challengeHead({ source, scheme, realm }: Protocol.Fetch.AuthChallenge): ResponseHead {
  const [status, name] = source === 'Proxy' ? [407, 'Proxy-Authenticate'] : [401, 'WWW-Authenticate'];
  const spelled = scheme === 'ntlm' ? 'NTLM' : scheme.charAt(0).toUpperCase() + scheme.slice(1);
  const value = `${spelled} realm="${toByteString(realm).replace(/["\\]/g, '\\$&')}"`;
  return { status, statusText: STATUS_CODES[status]!, headers: [[name, value]] };
}

/** The status and headers. Only the extra event has `Set-Cookie`, and a 304 that the cache has turned into a 200. */
export function responseHead({ response, responseExtra: extra, responseChanges }: Hop, pause?: Pause): ResponseHead {
  if (pause?.event.authChallenge) return challengeHead(pause.event.authChallenge);
  if (pause) {
    const { responseStatusCode: status = 0, responseStatusText: statusText = '', responseHeaders = [] } = pause.event;
    const headers =
      extra?.statusCode === status
        ? fromWireHeaders(extra.headers)
        : fromUtf8Headers(responseHeaders.map(({ name, value }) => [name, value]));
    return { status, statusText, headers };
  }
  if (responseChanges) return responseChanges;
  const status = extra?.statusCode ?? response?.status ?? 0;
  const statusText =
    status === response?.status ? response.statusText : /^\S+ \d+ (.*)/.exec(extra?.headersText ?? '')?.[1];
  return { status, statusText: statusText ?? '', headers: fromWireHeaders((extra ?? response)?.headers ?? {}) };
}

/** The bytes of the body as it was transferred. Until the body is complete, CDP has counted only the headers. */
export function encodedBodySize({ response, end }: Hop): number {
  return Math.max(0, (end?.encodedLength ?? 0) - Math.max(0, response?.encodedDataLength ?? 0));
}

/** https://w3c.github.io/webdriver-bidi/#get-the-response-data */
export function responseData(hop: Hop, pause?: Pause): Network.ResponseData {
  const { response, responseExtra, end } = hop;
  const { status, statusText, headers } = responseHead(hop, pause);
  const url = urlOf(hop);
  const protocol = response?.protocol || responseExtra?.headersText?.split(' ', 1)[0]!.toLowerCase();
  const headBytes = Math.max(0, response?.encodedDataLength ?? 0);
  const cached = hop.fromMemoryCache || response?.fromDiskCache || response?.fromPrefetchCache;
  return {
    url,
    protocol: protocol || url.slice(0, url.indexOf(':')),
    status,
    statusText,
    fromCache: Boolean(cached) && !url.startsWith('data:'),
    headers: headers.map(serializeHeader),
    mimeType: response?.mimeType ?? valuesOf(headers, 'content-type')[0]?.split(';', 1)[0]!.trim().toLowerCase() ?? '',
    bytesReceived: Math.max(end?.encodedLength ?? 0, headBytes),
    headersSize: headBytes || (responseExtra?.headersText?.length ?? sizeOfHeaders(headers)),
    bodySize: encodedBodySize(hop),
    content: { size: hop.decodedLength },
    authChallenges: extractChallenges(status, headers),
    // As under chromedriver. Puppeteer reads it.
    ...(response?.securityDetails && { 'goog:securityDetails': response.securityDetails }),
  };
}
