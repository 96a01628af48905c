import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { type Config, isLoopback, trustsClients } from './options.ts';

/** A request that is turned away before it reaches a route. */
export class AccessError extends Error {
  constructor(
    readonly status: 400 | 401 | 403 | 404 | 413,
    message: string,
  ) {
    super(message);
  }
}

const allows = (list: string[], ...values: string[]): boolean =>
  list.some((entry) => entry === '*' || values.includes(entry.toLowerCase().replace(/\/$/, '')));

/** What follows `http` or `ws` in our URLs. */
const secure = ({ tlsCert }: Config): string => (tlsCert === undefined ? '' : 's');

/** Keeps web pages out: one that calls us across origins, and one whose own name resolves to us. */
export function checkCaller(config: Config, { headers, socket }: IncomingMessage): void {
  const peer = (socket.remoteAddress ?? '').replace(/^::ffff:/, '');
  if (config.allowedIps.length > 0 && !isLoopback(peer) && !allows(config.allowedIps, peer)) {
    throw new AccessError(403, `The address ${peer} is not in --allowed-ips`);
  }
  const host = /^[\w.:[\]-]+$/.test(headers.host ?? '') ? URL.parse(`http${secure(config)}://${headers.host}`) : null;
  if (!host) throw new AccessError(400, 'The request has no valid Host');
  const name = host.hostname.replace(/^\[|\]$/g, '');
  const publicName = URL.parse(config.publicUrl ?? '')?.hostname;
  if (!isIP(name) && name !== 'localhost' && name !== publicName && !allows(config.allowedHosts, name, host.host)) {
    throw new AccessError(403, `The Host ${name} is not allowed; list it in --allowed-hosts`);
  }
  const origin = headers.origin?.toLowerCase();
  if (origin !== undefined && origin !== host.origin && !allows(config.allowedOrigins, origin)) {
    throw new AccessError(403, `The Origin ${origin} is not allowed; list it in --allowed-origins`);
  }
  // An image or a link sends no `Origin`.
  if (origin === undefined && /^(cross|same)-site$/.test(String(headers['sec-fetch-site']))) {
    throw new AccessError(403, 'A web page may not send requests here');
  }
}

/** The browser of an untrusted client runs on our machine, so an address on loopback does not show who calls. */
export function checkOperator(config: Config, { headers, socket }: IncomingMessage, action: string): void {
  if (!isLoopback(socket.remoteAddress ?? '')) throw new AccessError(403, `Only loopback may ${action}`);
  if (trustsClients(config)) return;
  // A browser says `Sec-Fetch-Site` only to a host that it knows to be loopback, and can be told to resolve any other to it.
  const host = URL.parse(`http://${headers.host}`)?.hostname ?? '';
  if (headers['sec-fetch-site'] !== undefined || !isLoopback(host.replace(/^\[(::1)\]$/, '$1'))) {
    throw new AccessError(
      403,
      `With untrusted clients a browser may not ${action}; call 127.0.0.1 from another program`,
    );
  }
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** The token can come as a Bearer token, as a Basic password or as `?token=`. */
export function checkToken({ token }: Config, { headers }: IncomingMessage, query: string): void {
  if (!token) return;
  const [, scheme = '', credentials = ''] = /^(\w+) +(\S.*)/.exec(headers.authorization ?? '') ?? [];
  const basic = scheme.toLowerCase() === 'basic';
  const fromHeader = basic
    ? Buffer.from(credentials, 'base64')
        .toString()
        .replace(/^[^:]*:/, '')
    : credentials;
  const offered = [fromHeader, new URLSearchParams(query).get('token') ?? ''];
  // Digests have one length, so the comparison does not even tell the token's.
  if (!offered.some((candidate) => timingSafeEqual(digest(candidate), digest(token)))) {
    throw new AccessError(401, 'A token is needed: as a Bearer token, as a Basic password or as ?token=');
  }
}

/** The path without our prefixes, and the query. */
export function routeOf({ urlBase }: Config, { url = '/' }: IncomingMessage): { path: string; query: string } {
  const full = url.split('?', 1)[0]!;
  const query = url.slice(full.length + 1);
  const prefix = [urlBase, '/wd/hub'].find((base) => base && `${full}/`.startsWith(`${base}/`)) ?? '';
  return { path: full.slice(prefix.length), query };
}

/** Where this caller can reach our sockets. Its `Host` has been checked. */
export function socketBase(config: Config, { headers }: IncomingMessage): string {
  return (
    config.publicUrl?.replace(/^http/, 'ws').replace(/\/$/, '') ??
    `ws${secure(config)}://${headers.host}${config.urlBase}`
  );
}
