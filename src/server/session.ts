import { randomUUID } from 'node:crypto';
import { BidiError } from '../bidi/errors.ts';
import type { EventMessage } from '../bidi/events.ts';
import type { Browser } from '../cdp/browser.ts';
import { watchForFreeze } from '../cdp/watchdog.ts';
import type { ClassicSession } from '../classic/index.ts';
import { type JsonText, toJsonText } from '../common/json/outgoing.ts';
import { failWith, Lifetime } from '../common/lifetime.ts';
import { Mapper } from '../mapper/mapper.ts';
import type { SessionOptions } from '../mapper/options.ts';
import type { Recorder } from '../trace/recorder.ts';
import type { SessionWatch } from '../trace/session-watch.ts';
import type { Watcher } from '../trace/watcher.ts';
import { applyCapabilities, startClassic } from './apply-capabilities.ts';
import { offersDebugger } from './browsers.ts';
import { type Capabilities, ignoredCapabilities, matchedCapabilities } from './capabilities.ts';
import { WINDOW_TYPES } from './chrome-options.ts';
import { Files } from './files.ts';
import type { Metrics } from './metrics.ts';
import { type Config, MAX_COMMANDS_IN_FLIGHT, trustsClients } from './options.ts';
import type { ServerLogger } from './public-types.ts';

/** A client's socket, as far as its session knows it. */
export interface SessionSocket {
  send(message: JsonText): void;
  close(reason: string): void;
}

/** How long a closing browser may take to say so. */
const CLOSE_BROWSER_MS = 5000;

const MAX_LOGGED_KEYS = 20;

const withId = (logger: ServerLogger, session: string): ServerLogger => {
  const at = (level: keyof ServerLogger) => (fields: object, message: string) =>
    logger[level]({ session, ...fields }, message);
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
};

/** One client's session: its browser, its mapper and its sockets, from start to end. */
export class ServerSession {
  readonly id = randomUUID();
  readonly logger: ServerLogger;
  /** Ends when the session begins to end. */
  readonly lifetime = new Lifetime();
  /** Resolves, with the reason, once nothing of the session is left. */
  readonly ended: Promise<string>;
  /** Only with `--trace`, `--video` or `--dashboard`. */
  readonly trace: Recorder | undefined;
  mapper!: Mapper;
  /** Only a session that was made over HTTP has a classic side. */
  classic: ClassicSession | undefined;
  /** The reply's capabilities, once it has started. */
  capabilities: Record<string, unknown> = {};
  /** Set from the moment when the session begins to end. */
  endReason: string | undefined;
  /** HTTP requests whose client is still waiting. A command that no one waits for keeps no session alive. */
  requestsOpen = 0;
  readonly #config: Config;
  readonly #metrics: Metrics;
  readonly #files: Files;
  readonly #watch: SessionWatch | undefined;
  readonly #sockets = new Set<SessionSocket>();
  #resolveEnded!: (reason: string) => void;
  #commandsInFlight = 0;
  #cancelIdleTimer: (() => void) | undefined;

  constructor(
    config: Config,
    metrics: Metrics,
    watcher: Watcher | undefined,
    readonly browser: Browser,
    /** Whether it speaks BiDi. */
    readonly bidi: boolean,
  ) {
    this.#config = config;
    this.#metrics = metrics;
    this.#files = new Files(config, browser);
    this.logger = withId(config.logger, this.id);
    this.ended = new Promise((resolve) => (this.#resolveEnded = resolve));
    this.#watch = watcher?.begin(this);
    this.trace = this.#watch?.recorder;
  }

  get classicTab(): string | undefined {
    return this.classic?.current?.top.id;
  }

  /** Returns the matched capabilities. */
  async start(requested: Capabilities, http: boolean): Promise<Record<string, unknown>> {
    const { browser } = this;
    watchForFreeze(browser.connection, this.#config.heartbeat * 1000);
    void browser.connection.closed.then(({ message }) => {
      if (this.endReason !== undefined) return;
      this.#metrics.crash();
      void this.end(message);
    });
    const options = {
      acceptInsecureCerts: requested.acceptInsecureCerts ?? false,
      bidi: this.bidi,
      unhandledPromptBehavior: requested.unhandledPromptBehavior,
      browserLogs: requested['mapper:browserLogs'] ?? false,
      trusted: trustsClients(this.#config),
      traced: (this.trace?.readers.size ?? 0) > 0,
      windowTypes: trustsClients(this.#config)
        ? WINDOW_TYPES.filter((type) => requested['goog:chromeOptions']?.windowTypes?.includes(type))
        : [],
      files: this.#files,
      logger: this.logger,
    };
    const begin = () => this.#begin(requested, http, options);
    const method = http ? 'POST /session' : 'session.new';
    return this.trace?.command({ protocol: http ? 'classic' : 'bidi', method, params: requested }, begin) ?? begin();
  }

  async #begin(requested: Capabilities, http: boolean, options: SessionOptions): Promise<Record<string, unknown>> {
    const { browser } = this;
    this.mapper = await Mapper.start(browser, options, (event) => this.#emit(event));
    await applyCapabilities(this.mapper, requested);
    if (http) this.classic = await startClassic(this.mapper, requested, () => this.end('The last window was closed'));
    this.#watch?.start(this.mapper.session, requested);
    this.#watchIdle();
    const ignored = ignoredCapabilities(requested, {
      http,
      launched: browser.launched,
      detached: browser.leave !== undefined,
      trusted: options.trusted,
      preferences: browser.abilities.has('preferences'),
    });
    if (ignored.length > 0)
      this.logger.warn(
        { ignored: ignored.slice(0, MAX_LOGGED_KEYS).map((key) => key.slice(0, 80)) },
        'Some capabilities have no effect',
      );
    const debuggerAddress = offersDebugger(this.#config) ? browser.debuggerAddress : undefined;
    return matchedCapabilities(requested, browser, debuggerAddress, ignored, http);
  }

  /** Whether its client has given us an extension to unpack or copy. */
  get hasExtensions(): boolean {
    return this.#files.purposes.has('extension');
  }

  addSocket(socket: SessionSocket): void {
    this.#sockets.add(socket);
    this.#watchIdle();
  }

  removeSocket(socket: SessionSocket): void {
    this.#sockets.delete(socket);
    this.#watchIdle();
  }

  /** Runs a BiDi or classic command within the session's limits. `method` names its kind, not its arguments. */
  async run<T>(method: string, command: () => Promise<T>): Promise<T> {
    if (this.endReason !== undefined) throw new BidiError('invalid session id', this.endReason);
    if (this.#commandsInFlight === MAX_COMMANDS_IN_FLIGHT) {
      throw new BidiError(
        'unknown error',
        `The session has ${MAX_COMMANDS_IN_FLIGHT} commands in flight, which is the limit`,
      );
    }
    this.#commandsInFlight++;
    const start = performance.now();
    let outcome = 'success';
    try {
      return await command();
    } catch (error) {
      outcome = (error as { code?: string }).code ?? 'unknown error';
      throw error;
    } finally {
      this.#commandsInFlight--;
      const ms = performance.now() - start;
      this.#metrics.command(method, outcome, ms);
      this.logger.debug({ method, outcome, ms }, 'Command');
      if (this.#sockets.size === 0) this.#watchIdle();
    }
  }

  /** An attached browser is left running, unless `closeBrowser`. */
  end(reason: string, closeBrowser = false): Promise<string> {
    if (this.endReason === undefined) {
      this.endReason = reason;
      this.lifetime.end(new BidiError('invalid session id', reason));
      void this.#cleanUp(reason, closeBrowser)
        .catch((error: unknown) => this.logger.error({ err: error }, 'The session was not cleaned up whole'))
        .then(() => this.#watch?.end(reason))
        .then(() => {
          this.logger.info({ reason }, 'Session ended');
          this.#resolveEnded(reason);
          // The reply to the command that ended the session leaves first.
          setImmediate(() => this.#sockets.forEach((socket) => socket.close(reason)));
        });
    }
    return this.ended;
  }

  /** Ends a session that its client has not ended. With `detach`, its browser runs on. */
  abandon(reason: string): Promise<string> {
    if (this.endReason === undefined) this.browser.leave?.();
    return this.end(reason);
  }

  async #cleanUp(reason: string, closeBrowser: boolean): Promise<void> {
    const { connection, launched } = this.browser;
    try {
      if (this.#watch) await this.#watch.finish();
      // A session that failed to start has no mapper.
      await (this.mapper as Mapper | undefined)?.end(reason);
      if (closeBrowser && !launched) {
        connection.root.post('Browser.close');
        await new Lifetime().within(connection.closed, CLOSE_BROWSER_MS, failWith('The browser did not close'));
      }
    } finally {
      await this.browser.close().finally(() => this.#files.remove());
    }
  }

  #emit(event: EventMessage): void {
    this.trace?.event(event);
    if (this.#sockets.size === 0) return;
    this.#metrics.event(event.method);
    const message = toJsonText(event);
    for (const socket of this.#sockets) socket.send(message);
  }

  /** A BiDi-only session can be reached by nothing but a socket, so it does not wait long for one. */
  #watchIdle(): void {
    this.#cancelIdleTimer?.();
    const seconds = this.classic ? this.#config.idleTimeout : this.#config.reconnectTimeout;
    if (this.#sockets.size > 0 || this.endReason !== undefined || (this.classic && seconds === 0)) return;
    this.#cancelIdleTimer = this.lifetime.setTimeout(() => {
      if (this.classic && this.requestsOpen > 0) this.#watchIdle();
      else void this.abandon(`The session had no socket and no request for ${seconds} s`);
    }, seconds * 1000);
  }
}
