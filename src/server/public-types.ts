/** A pino logger fits. */
export type ServerLogger = Record<'debug' | 'info' | 'warn' | 'error', (fields: object, message: string) => void>;

/** Each option is a flag of the command line. Times are in seconds. */
export interface ServerOptions {
  /** 9515 by default; 0 picks a free port. */
  port?: number;
  host?: string;
  /** The program to launch. By default an installed Chrome, Chromium or Edge, or else a download. */
  browser?: string;
  browserArgs?: string[];
  headless?: boolean;
  sandbox?: boolean;
  /** Where to download Chrome for Testing from. */
  downloadMirror?: string;
  /** How many browsers to keep started ahead. */
  warm?: number;
  /** How many sessions may share a browser, each in a user context of its own. 1 by default. */
  sessionsPerBrowser?: number;
  /** Lets the sessions of untrusted clients share a browser too. */
  shareUntrusted?: boolean;
  /** `http://host:9222` or a `ws://` URL: use this running browser and launch none. */
  attach?: string;
  /** A folder that both we and the attached browser see under the same path. */
  sharedDir?: string;
  allowedOrigins?: string[];
  allowedHosts?: string[];
  allowedIps?: string[];
  token?: string;
  /** `false` allows listening beyond loopback without a token. */
  auth?: boolean;
  trustClients?: boolean;
  /** The paths of a PEM certificate and its key. With them we serve `https` and `wss`. */
  tlsCert?: string;
  tlsKey?: string;
  publicUrl?: string;
  urlBase?: string;
  maxSessions?: number;
  /** How long a request for a session waits when all are in use. By default it is refused at once. */
  queueTimeout?: number;
  launchTimeout?: number;
  idleTimeout?: number;
  reconnectTimeout?: number;
  heartbeat?: number;
  /** A folder for one trace file per session. */
  trace?: string;
  traceSecrets?: boolean;
  tracePictures?: boolean;
  /** A folder for one video per session. */
  video?: string;
  /** Whose traces and videos are kept: `all` by default. */
  keep?: 'all' | 'failed';
  /** The oldest traces and videos are removed beyond this many megabytes. 0, the default, is no limit. */
  keepMb?: number;
  /** Serves a live view of the sessions at `/dashboard`. */
  dashboard?: boolean;
  /** By default nothing is logged. */
  logger?: ServerLogger;
}

export interface Server {
  readonly port: number;
  /** For WebDriver classic clients, such as `http://127.0.0.1:9515`. */
  readonly url: string;
  /** For BiDi-only clients, such as `ws://127.0.0.1:9515/session`. */
  readonly webSocketUrl: string;
  /** Resolves once the server has closed, for whatever reason. */
  readonly closed: Promise<void>;
  /** Takes no more sessions, gives those that run `gracePeriod` seconds, then ends them and their browsers. */
  close(gracePeriod?: number): Promise<void>;
}
