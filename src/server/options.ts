import { isIP } from 'node:net';
import type { ServerLogger, ServerOptions } from './public-types.ts';

type Defaulted = keyof typeof DEFAULTS | 'logger';

export type Config = Omit<ServerOptions, Defaulted> & Required<Pick<ServerOptions, Defaulted>>;

export const DEFAULTS = {
  port: 9515,
  host: '127.0.0.1',
  browserArgs: [],
  headless: true,
  sandbox: true,
  warm: 0,
  sessionsPerBrowser: 1,
  shareUntrusted: false,
  allowedOrigins: [],
  allowedHosts: [],
  allowedIps: [],
  auth: true,
  trustClients: false,
  urlBase: '',
  maxSessions: 32,
  queueTimeout: 0,
  launchTimeout: 60,
  idleTimeout: 300,
  reconnectTimeout: 5,
  heartbeat: 15,
  traceSecrets: false,
  tracePictures: false,
  keep: 'all' as 'all' | 'failed',
  keepMb: 0,
  dashboard: false,
} satisfies ServerOptions;

/** Larger messages and request bodies are refused. */
export const MAX_MESSAGE_BYTES = 256 * 2 ** 20;
/** Per session, BiDi and classic together. */
export const MAX_COMMANDS_IN_FLIGHT = 50_000;
/** Requests for a session that wait for `--queue-timeout`. */
export const MAX_WAITING_SESSIONS = 1000;
/** A socket with more than this waiting to be read is closed. */
export const MAX_QUEUED_BYTES = 256 * 2 ** 20;

const silent: ServerLogger = { debug() {}, info() {}, warn() {}, error() {} };

export function isLoopback(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) !== 0 && /^(::ffff:)?127\./.test(host));
}

/** Whether clients may choose programs and reach our files. */
export const trustsClients = (config: Config): boolean => config.trustClients || isLoopback(config.host);

export function resolveOptions(options: ServerOptions): Config {
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const config: Config = { ...DEFAULTS, logger: silent, ...given };
  if (!isLoopback(config.host) && config.auth && !config.token) {
    throw new Error(`Listening on ${config.host} needs --token, or --no-auth to let in everyone who can reach it`);
  }
  if (config.publicUrl !== undefined && !/^(http|ws)s?:$/.test(URL.parse(config.publicUrl)?.protocol ?? '')) {
    throw new Error(`--public-url: expected an http(s) or ws(s) URL, got ${JSON.stringify(config.publicUrl)}`);
  }
  if ((config.tlsCert === undefined) !== (config.tlsKey === undefined)) {
    throw new Error('--tls-cert and --tls-key go together');
  }
  config.urlBase = `/${config.urlBase}`.replace(/\/+/g, '/').replace(/\/$/, '');
  return config;
}
