import type { Options } from 'yargs';
import { DEFAULTS } from '../server/options.ts';
import { LOG_LEVELS } from './logger.ts';

const CHROMEDRIVER_LEVELS: Record<string, string> = { all: 'trace', warning: 'warn', severe: 'error', off: 'silent' };

/** Node's timers overflow beyond this many seconds. */
const MAX_NUMBER = 2_000_000;

/** A flag that is given twice has its last value. */
const last = (value: unknown): unknown => (Array.isArray(value) ? value.at(-1) : value);

const text = (describe: string, fallback?: string) =>
  ({
    describe,
    type: 'string',
    requiresArg: true,
    default: fallback,
    coerce: (value: unknown) => last(value) as string | undefined,
  }) as const;

const toggle = (describe: string, fallback: boolean) => ({ describe, type: 'boolean', default: fallback }) as const;

const list = (describe: string) =>
  ({
    describe,
    type: 'string',
    coerce: (value: string | string[]) => [value].flat().flatMap((each) => each.split(/[\s,]+/).filter(Boolean)),
  }) as const;

/** The value is read as text, so that an error can quote it. A flag without a value has its default. */
function number(name: string, describe: string, fallback: number, { min = 0, max = MAX_NUMBER, whole = false } = {}) {
  const coerce = (given: unknown): number => {
    const value = last(given) === '' ? fallback : Number(last(given));
    if (value >= min && value <= max && (!whole || Number.isInteger(value))) return value;
    const expected = `a ${whole ? 'whole ' : ''}number from ${min} to ${max}`;
    throw new Error(`--${name}: expected ${expected}, got ${JSON.stringify(last(given))}`);
  };
  return { describe, type: 'string', default: fallback, coerce } as const;
}

function logLevel(given: unknown): string {
  const name = String(last(given)).toLowerCase();
  const level = CHROMEDRIVER_LEVELS[name] ?? name;
  if (LOG_LEVELS.includes(level)) return level;
  throw new Error(`--log-level: expected one of ${LOG_LEVELS.join(', ')}, got ${JSON.stringify(given)}`);
}

export const FLAGS = {
  port: number('port', 'Port to listen on; 0 picks a free one', DEFAULTS.port, { max: 65_535, whole: true }),
  host: text('Address to listen on', DEFAULTS.host),
  'url-base': text('Prefix for all routes; /wd/hub is always served'),
  'public-url': text('URL under which clients reach us, for webSocketUrl'),

  browser: text('Browser to launch; by default one is found or downloaded'),
  'browser-arg': {
    describe: 'Switch for every launched browser; may be repeated',
    type: 'string',
    nargs: 1,
    coerce: (value: string | string[]) => [value].flat(),
  },
  headless: toggle('Launch without a window; --no-headless shows it', DEFAULTS.headless),
  sandbox: toggle("Keep Chromium's sandbox; --no-sandbox where there can be none", DEFAULTS.sandbox),
  warm: number('warm', 'Fresh browsers to keep started ahead', DEFAULTS.warm, { max: 100, whole: true }),
  'sessions-per-browser': number(
    'sessions-per-browser',
    'Sessions that may share a browser, each in its own user context',
    DEFAULTS.sessionsPerBrowser,
    { min: 1, whole: true },
  ),
  'share-untrusted': toggle('Let the sessions of untrusted clients share a browser too', DEFAULTS.shareUntrusted),
  'download-mirror': text('URL of a mirror of Chrome for Testing'),
  attach: text('Use the running browser at http://HOST:PORT or a ws:// URL'),
  'shared-dir': text('Folder that the browser sees too, under the same path'),

  token: text('Secret that clients must send'),
  auth: toggle('Beyond loopback, need a token; --no-auth lets everyone in', DEFAULTS.auth),
  'tls-cert': text('PEM certificate with which to serve https and wss'),
  'tls-key': text('PEM key of that certificate'),
  'trust-clients': toggle('Beyond loopback, let clients run programs and reach files', DEFAULTS.trustClients),
  'allowed-origins': list('Origins of web pages that may connect, or *'),
  'allowed-hosts': list('Host names under which we may be called, or *'),
  'allowed-ips': {
    ...list('If given, the only addresses that may connect, besides loopback'),
    alias: 'whitelisted-ips',
  },

  'max-sessions': number('max-sessions', 'Sessions at one time', DEFAULTS.maxSessions, { min: 1, whole: true }),
  'queue-timeout': number('queue-timeout', 'Seconds that one more session waits for its turn', DEFAULTS.queueTimeout),
  'launch-timeout': number('launch-timeout', 'Seconds for a browser to start or appear', DEFAULTS.launchTimeout, {
    min: 0.1,
  }),
  'idle-timeout': number(
    'idle-timeout',
    'Seconds without a socket or request that end a session; 0 for never',
    DEFAULTS.idleTimeout,
  ),
  'reconnect-timeout': number(
    'reconnect-timeout',
    'Seconds without a socket that end a BiDi-only session',
    DEFAULTS.reconnectTimeout,
  ),
  heartbeat: number('heartbeat', 'Seconds between checks on sockets and browsers', DEFAULTS.heartbeat, { min: 0.1 }),
  'grace-period': number('grace-period', 'Seconds that sessions get to finish after SIGTERM', 5),

  'log-level': { ...text(`One of ${LOG_LEVELS.join(', ')}`, 'info'), coerce: logLevel },
  'log-path': text('Write the log to this file'),
  'append-log': toggle('Add to the log file rather than replace it', false),
  verbose: toggle('The same as --log-level debug', false),
  silent: toggle('The same as --log-level silent', false),
  trace: text('Folder for one trace file per session'),
  'trace-secrets': toggle('Do not mask credentials, cookies and keys in traces', DEFAULTS.traceSecrets),
  'trace-pictures': toggle('Put pictures of the page in traces; they are not masked', DEFAULTS.tracePictures),
  video: text('Folder for one video per session'),
  keep: text('Whose traces and videos to keep: all, or failed', DEFAULTS.keep),
  'keep-mb': number('keep-mb', 'Remove the oldest traces and videos beyond this size; 0 for never', DEFAULTS.keepMb),
  dashboard: toggle('Serve a live view of the sessions at /dashboard', DEFAULTS.dashboard),
} as const satisfies Record<string, Options>;

export const TRACE_FLAGS = {
  out: text('The page to write; by default beside the trace'),
  har: text('Write the requests to this HAR file'),
} as const satisfies Record<string, Options>;

/** Clients pass these to chromedriver. They change nothing here. */
export const IGNORED_FLAGS = [
  'adb-port',
  'disable-build-check',
  'disable-dev-shm-usage',
  'enable-chrome-logs',
  'ignore-explicit-port',
  'readable-timestamp',
  'replayable',
];

function toBoolean(variable: string, value: string): boolean {
  if (/^(1|true|yes|on|0|false|no|off)$/i.test(value)) return /^(1|true|yes|on)$/i.test(value);
  throw new Error(`${variable}: expected true or false, got ${JSON.stringify(value)}`);
}

/**
 * The flags that `BIDI_MAPPER_*` variables set. Only known names are read: Kubernetes makes up others, and a
 * `BIDI_MAPPER_PORT` of `tcp://…`, for a service that is called bidi-mapper.
 */
export function fromEnvironment(env: NodeJS.ProcessEnv): Record<string, unknown> {
  const values: Record<string, unknown> = {};
  for (const [name, { type }] of Object.entries(FLAGS)) {
    for (const negated of type === 'boolean' ? [false, true] : [false]) {
      const variable = `BIDI_MAPPER_${negated ? 'NO_' : ''}${name.toUpperCase().replaceAll('-', '_')}`;
      const value = env[variable];
      if (!value || (name === 'port' && value.startsWith('tcp://'))) continue;
      if (type === 'boolean') values[name] = toBoolean(variable, value) !== negated;
      else
        values[name] =
          name === 'browser-arg'
            ? value
                .trim()
                .split(/\s(?=--)/)
                .map((arg) => arg.trim())
            : value;
    }
  }
  return values;
}
