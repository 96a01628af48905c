import type { Network } from 'webdriver-bidi-protocol';
import { invalidArgument } from '../../../bidi/errors.ts';

const PARTS = ['protocol', 'hostname', 'port', 'pathname', 'search'] as const;
type Part = (typeof PARTS)[number];

/** The parts that a URL must have, as `URL` spells them. */
export type UrlPattern = Partial<Record<Part, string>>;

const VALID: Record<Part, RegExp> = {
  protocol: /^[a-z\d+.-]+$/i,
  hostname: /^(\[[^/?#\]]*\]|[^/?#:]+)$/,
  port: /^\d+$/,
  pathname: /^[^?#]*$/,
  search: /^[^#]*$/,
};
const SPECIAL_SCHEME = /^(https?|wss?|ftp|file)$/i;

const invalid = (expected: string, value: string): Error =>
  invalidArgument(`params.urlPatterns: expected ${expected}, got ${JSON.stringify(value)}`);

/** https://w3c.github.io/webdriver-bidi/#unescape-url-pattern */
function unescape(pattern: string): string {
  return pattern.replace(/\\(.?)|[()*{}]/gs, (_match, escaped?: string) => {
    if (escaped === undefined) throw invalid('a backslash before each of ( ) * { }', pattern);
    return escaped;
  });
}

function urlOfParts(pattern: Network.UrlPatternPattern): string {
  const [protocol = 'http', hostname, port, pathname, search] = PARTS.map((part) => {
    const value = pattern[part] === undefined ? undefined : unescape(pattern[part]);
    if (value !== undefined && !VALID[part].test(value)) throw invalid(`a ${part}`, value);
    return value;
  });
  const isFile = protocol.toLowerCase() === 'file';
  if (isFile && hostname !== undefined) throw invalid('no hostname for a file', hostname);
  return [
    `${protocol}:${SPECIAL_SCHEME.test(protocol) ? '//' : ''}`,
    hostname ?? (isFile ? '' : 'placeholder'),
    port === undefined ? '' : `:${port}`,
    pathname?.replace(/^\/?/, '/'),
    search?.replace(/^\??/, '?'),
  ].join('');
}

/** https://w3c.github.io/webdriver-bidi/#parse-url-pattern */
export function parseUrlPattern(pattern: Network.UrlPattern): UrlPattern {
  const text = pattern.type === 'string' ? unescape(pattern.pattern) : urlOfParts(pattern);
  const url = URL.parse(text);
  if (!url) throw invalid('a URL', text);
  const given = PARTS.filter((part) => pattern.type === 'string' || pattern[part] !== undefined);
  return Object.fromEntries(given.map((part) => [part, url[part]]));
}

/** https://w3c.github.io/webdriver-bidi/#match-url-pattern */
export const matchesUrl = (pattern: UrlPattern, url: URL): boolean =>
  PARTS.every((part) => pattern[part] === undefined || pattern[part] === url[part]);

/** A CDP wildcard that matches at least what `pattern` does, so that most other requests are never paused. */
export function wildcardOf({ hostname, pathname }: UrlPattern): string {
  // Chromium and Node escape some characters of a URL differently, so only the plainest are relied on.
  return `*${hostname ?? ''}*${pathname ?? ''}*`.replace(/[^\w./-]+/g, '*');
}
