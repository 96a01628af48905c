import type { Protocol } from 'devtools-protocol';
import { fromCdpHeaders, type Header, valuesOf, without } from './headers.ts';

// Chromium takes extra headers for the page's own, and asks other origins to allow them. In the spec they are
// added after that decision, and so break no request. These functions take them out of the question again.

const ASKED = 'access-control-request-headers';
const ALLOWED = 'Access-Control-Allow-Headers';

export interface Preflight {
  headers: Header[];
  /** The names that it asks about, other than the extra ones. */
  own: string[];
  /** Whether it would not have been made without the extra headers. */
  needless: boolean;
}

export const isPreflight = ({ method, headers }: Protocol.Network.Request): boolean =>
  method === 'OPTIONS' && valuesOf(fromCdpHeaders(headers), 'access-control-request-method').length > 0;

/** Describes `request` if it is a CORS preflight that asks about any of the `extraHeaders`. */
export function preflightFor(
  request: Protocol.Network.Request,
  extraHeaders: Header[] | undefined,
): Preflight | undefined {
  if (!extraHeaders || !isPreflight(request)) return undefined;
  const headers = fromCdpHeaders(request.headers);
  const asked = valuesOf(headers, ASKED).flatMap((names) => names.split(','));
  const own = asked.filter((name) => valuesOf(extraHeaders, name).length === 0);
  const simple = /^(GET|HEAD|POST)$/.test(valuesOf(headers, 'access-control-request-method').join());
  return own.length < asked.length ? { headers, own, needless: simple && own.length === 0 } : undefined;
}

/** The headers that the preflight would have had. */
export const ownQuestion = ({ headers, own }: Preflight): Header[] =>
  own.length > 0 ? [...without(headers, ASKED), [ASKED, own.join()]] : without(headers, ASKED);

export const allowExtra = (extraHeaders: Header[]): Protocol.Fetch.HeaderEntry => ({
  name: ALLOWED,
  value: extraHeaders.map(([name]) => name).join(),
});

/** Our answer to a needless preflight. The response to the request itself is still checked. */
export const permission = (preflight: Preflight, extraHeaders: Header[]): Protocol.Fetch.HeaderEntry[] => [
  allowExtra(extraHeaders),
  { name: 'Access-Control-Allow-Origin', value: valuesOf(preflight.headers, 'origin').join() },
  { name: 'Access-Control-Allow-Credentials', value: 'true' },
  { name: 'Access-Control-Max-Age', value: '0' },
];
