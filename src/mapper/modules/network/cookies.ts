import { isIP } from 'node:net';
import type { Protocol } from 'devtools-protocol';
import type { Network } from 'webdriver-bidi-protocol';
import { invalidArgument } from '../../../bidi/errors.ts';
import { deserializeBytes } from './bytes.ts';
import { fromByteString, type Header, toByteString, valuesOf } from './headers.ts';

/** An expiry time that has passed. To CDP, zero means none. */
export const LONG_AGO = 1;

export const CDP_SAME_SITE = { strict: 'Strict', lax: 'Lax', none: 'None', default: undefined } as const;
const SAME_SITE = { Strict: 'strict', Lax: 'lax', None: 'none' } as const;

/** https://w3c.github.io/webdriver-bidi/#serialize-cookie */
export function serializeCookie(cookie: Protocol.Network.Cookie): Network.Cookie {
  const { name, value, domain, path, size, httpOnly, secure, expires } = cookie;
  return {
    name,
    value: { type: 'string', value },
    domain,
    path,
    size,
    httpOnly,
    secure,
    // The spec now has `default` for a missing attribute, but Chrome's clients and WPT expect `none`.
    sameSite: SAME_SITE[cookie.sameSite ?? 'None'],
    ...(expires > 0 && { expiry: Math.floor(expires) }),
    // As under chromedriver. Puppeteer reads these.
    'goog:session': cookie.session,
    'goog:priority': cookie.priority,
    'goog:sourceScheme': cookie.sourceScheme,
    'goog:sourcePort': cookie.sourcePort,
    'goog:partitionKey': cookie.partitionKey,
    'goog:partitionKeyOpaque': cookie.partitionKeyOpaque,
  };
}

function splitPair(pair: string): [name: string | undefined, value: string] {
  const at = pair.indexOf('=');
  return at < 0 ? [undefined, pair.trim()] : [pair.slice(0, at).trim(), pair.slice(at + 1).trim()];
}

/** The cookies in a request's headers. One that is not among the `stored` ones was put there by the client. */
export function requestCookies(
  headers: readonly Header[],
  url: string,
  stored: Protocol.Network.Cookie[],
): Network.Cookie[] {
  const pairs = valuesOf(headers, 'cookie').flatMap((header) => fromByteString(header).split(';'));
  // Two cookies can differ in their paths alone, and each is claimed once, in order.
  const unclaimed = new Map<string, Protocol.Network.Cookie[]>();
  for (const cookie of stored.toReversed()) {
    const key = `${cookie.name}=${cookie.value}`;
    if (!unclaimed.get(key)?.push(cookie)) unclaimed.set(key, [cookie]);
  }
  let domain: string | undefined;
  return pairs
    .filter((pair) => pair.trim() !== '')
    .map((pair) => {
      const [name = '', value] = splitPair(pair);
      const known = unclaimed.get(`${name}=${value}`)?.pop();
      if (known) return serializeCookie(known);
      domain ??= URL.parse(url)?.hostname ?? '';
      const size = Buffer.byteLength(name + value);
      return {
        name,
        value: { type: 'string', value },
        domain,
        path: '/',
        size,
        httpOnly: false,
        secure: false,
        sameSite: 'none',
      };
    });
}

/** A semicolon or a line break in a part would begin another cookie, attribute or header. */
function joinParts(parts: string[], separator: string): string {
  const bad = parts.find((part) => /[;\r\n]/.test(part) || part.includes('\0'));
  if (bad === undefined) return parts.join(separator);
  throw invalidArgument(`params.cookies: expected no semicolon, line break or NUL, got ${JSON.stringify(bad)}`);
}

const pairOf = ({ name, value }: Network.CookieHeader): string =>
  `${toByteString(name)}=${deserializeBytes(value).toString('latin1')}`;

/** https://w3c.github.io/webdriver-bidi/#serialize-cookie-header */
export const cookieHeader = (cookies: Network.CookieHeader[]): Header => [
  'Cookie',
  joinParts(cookies.map(pairOf), '; '),
];

/** https://w3c.github.io/webdriver-bidi/#serialize-set-cookie-header */
export function setCookieHeader(cookie: Network.SetCookieHeader): Header {
  const { expiry, maxAge, domain, path, secure, httpOnly, sameSite = 'default' } = cookie;
  const attributes = [
    expiry !== undefined && `Expires=${expiry}`,
    maxAge !== undefined && `Max-Age=${maxAge}`,
    domain !== undefined && `Domain=${domain}`,
    path !== undefined && `Path=${path}`,
    secure === true && 'Secure',
    httpOnly === true && 'HttpOnly',
    sameSite !== 'default' && `SameSite=${sameSite}`,
  ].filter((attribute) => attribute !== false);
  return ['Set-Cookie', joinParts([pairOf(cookie), ...attributes.map(toByteString)], ';')];
}

export const isWithin = (host: string, domain: string): boolean => host === domain || host.endsWith(`.${domain}`);

/**
 * The cookie that a `Set-Cookie` header from `url` asks for, unless it names a foreign domain.
 * https://httpwg.org/specs/rfc6265.html#set-cookie
 */
export function parseSetCookie(header: string, url: URL, now: number): Protocol.Network.SetCookieRequest | undefined {
  const [pair = '', ...rest] = fromByteString(header).split(';');
  const [name = '', value] = splitPair(pair);
  const attributes = new Map(rest.map(splitPair).map(([key, text]) => [(key ?? text).toLowerCase(), text]));
  const domain = attributes.get('domain')?.replace(/^\./, '').toLowerCase();
  if (domain && !isWithin(url.hostname, domain)) return undefined;
  const [path, maxAge = ''] = [attributes.get('path'), attributes.get('max-age')];
  const expires = /^-?\d+$/.test(maxAge)
    ? now / 1000 + Number(maxAge)
    : Date.parse(attributes.get('expires') ?? '') / 1000;
  return {
    name,
    value,
    // With a `url`, CDP would make every cookie of an https page secure.
    domain: domain && !isIP(url.hostname) ? `.${domain}` : url.hostname,
    path: path?.startsWith('/') ? path : url.pathname.replace(/\/[^/]*$/, '') || '/',
    secure: attributes.has('secure'),
    httpOnly: attributes.has('httponly'),
    sameSite: Object.values(CDP_SAME_SITE).find(
      (known) => known?.toLowerCase() === attributes.get('samesite')?.toLowerCase(),
    ),
    expires: Number.isNaN(expires) ? undefined : Math.max(expires, LONG_AGO),
  };
}
