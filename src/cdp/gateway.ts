import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import type WebSocket from 'ws';
import type { Lifetime } from '../common/lifetime.ts';
import { credentialsOf, withoutCredentials } from './url-secrets.ts';

const MAX_BODY_LENGTH = 64_000;
const MAX_QUOTED_LENGTH = 200;

/** Chrome's own path, whose id is that of one run. What comes before it belongs to a gateway. */
const BROWSER_PATH = /\/devtools\/browser(\/[^/]*)?$|\/json\/version\/?$|\/$/;

/** The answer of a gateway, or of a browser, that does not let us in. */
export class Refusal extends Error {
  /** Asking again would change nothing. */
  readonly final: boolean;
  /** Chrome takes no `Host` but `localhost` or an IP address. This is the address at which it said so. */
  readonly wantsAddress: string | undefined;

  constructor({ statusCode = 0, statusMessage }: IncomingMessage, body: string, address: string | undefined) {
    const words = body
      .replace(/<[^<>]*>|\s/g, ' ')
      .replace(/ +/g, ' ')
      .trim();
    super(`it answers HTTP ${statusCode} ${statusMessage}${words && ` (${words.slice(0, MAX_QUOTED_LENGTH)})`}`);
    this.final = [401, 402, 403, 407].includes(statusCode);
    if (body.startsWith('Host header is specified and is not an IP address')) this.wantsAddress = address;
  }
}

/** Equal for URLs that lead to the same browser. */
export const endpointKey = (url: URL): string =>
  url.host.replace('localhost', '127.0.0.1') + prefixOf(url) + (prefixOf(url) && url.search);

/** Opens the CDP socket that `url` names or leads to. A gateway gets its name, path, query and credentials. */
export async function openEndpoint(url: URL, attempt: Lifetime): Promise<WebSocket> {
  if (url.protocol.startsWith('http')) return openSocket(await findSocket(url, attempt), attempt);
  try {
    return await openSocket(url, attempt);
  } catch (refusal) {
    if (!(refusal instanceof Refusal) || refusal.final) throw refusal;
    // After a restart the browser has another id. If that was not it, the first answer is the one to tell.
    const current = await findSocket(url, attempt).catch(() => undefined);
    if (!current || current.href === url.href) throw refusal;
    return openSocket(current, attempt).catch(() => Promise.reject(refusal));
  }
}

async function openSocket(url: URL, attempt: Lifetime): Promise<WebSocket> {
  const { createCdpSocket } = await import('./socket-transport.ts');
  const socket = createCdpSocket(withoutCredentials(url), credentialsOf(url));
  try {
    return await attempt.wait<WebSocket>((resolve, reject) => {
      socket.once('open', () => resolve(socket)).on('error', reject);
      socket.once('unexpected-response', (_request, response) => void refusalOf(response).then(reject, reject));
    });
  } catch (error) {
    socket.terminate();
    if (error instanceof Refusal && error.wantsAddress && url.protocol === 'ws:' && !isAddress(url))
      return openSocket(atAddress(url, error.wantsAddress), attempt);
    throw error;
  }
}

/** Asks `/json/version` for the socket. Only its path and query count: behind a gateway its host is an inner one. */
async function findSocket(url: URL, attempt: Lifetime): Promise<URL> {
  const [secure, prefix] = [['https:', 'wss:'].includes(url.protocol), prefixOf(url)];
  const question = Object.assign(withoutCredentials(url), {
    protocol: secure ? 'https:' : 'http:',
    pathname: `${prefix}/json/version`,
  });
  const named = URL.parse((await askVersion(question, credentialsOf(url), attempt)) ?? '');
  if (!named) throw new Error('what listens there is no debugging port: /json/version names no WebSocket');
  const found = Object.assign(new URL(url), {
    protocol: secure ? 'wss:' : 'ws:',
    // A plain reverse proxy takes its prefix off, and Chrome knows nothing of it.
    pathname: named.pathname.startsWith('/devtools/') ? prefix + named.pathname : named.pathname,
  });
  for (const [name, value] of named.searchParams) if (!url.searchParams.has(name)) found.searchParams.set(name, value);
  return found;
}

async function askVersion(url: URL, headers: { authorization?: string }, attempt: Lifetime) {
  const { get } = url.protocol === 'https:' ? await import('node:https') : await import('node:http');
  const request = get(url, { headers, agent: false, signal: attempt.signal });
  // A failure after the response has begun shows in the response.
  request.on('error', () => {});
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  if (response.statusCode === 200) return socketUrlIn(await readBody(response));

  const refusal = await refusalOf(response);
  if (!refusal.wantsAddress || url.protocol !== 'http:') throw refusal;
  // This is Chrome itself. Its client library is safe only now: on a body that is not JSON it throws past any catch.
  const { default: remoteInterface } = await import('chrome-remote-interface');
  const at = { host: refusal.wantsAddress, port: Number(url.port || 80), alterPath: () => url.pathname + url.search };
  return (await remoteInterface.Version(at).catch(() => Promise.reject(refusal))).webSocketDebuggerUrl;
}

function socketUrlIn(body: string): string | undefined {
  try {
    return (JSON.parse(body) as { webSocketDebuggerUrl?: string } | null)?.webSocketDebuggerUrl;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

async function refusalOf(response: IncomingMessage): Promise<Refusal> {
  const address = response.socket.remoteAddress;
  // The status says enough where the server cuts the body short.
  return new Refusal(response, await readBody(response).catch(() => ''), address);
}

async function readBody(response: IncomingMessage): Promise<string> {
  let body = '';
  for await (const text of response.setEncoding('utf8')) if ((body += text as string).length > MAX_BODY_LENGTH) break;
  return body;
}

const prefixOf = (url: URL): string => url.pathname.replace(BROWSER_PATH, '');

const isAddress = (url: URL): boolean => isIP(url.hostname.replace(/^\[|\]$/g, '')) !== 0;

const atAddress = (url: URL, address: string): URL =>
  Object.assign(new URL(url), { hostname: isIP(address) === 6 ? `[${address}]` : address });
