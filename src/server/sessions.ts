import { BidiError, messageOf } from '../bidi/errors.ts';
import { quote } from '../bidi/quote.ts';
import { failWith, Lifetime } from '../common/lifetime.ts';
import type { Watcher } from '../trace/watcher.ts';
import type { Browsers } from './browsers.ts';
import type { Candidate } from './capabilities.ts';
import { capabilitiesCode, sessionCodeBehindLaunch } from './lazy.ts';
import type { Metrics } from './metrics.ts';
import { type Config, trustsClients } from './options.ts';
import type { ServerSession } from './session.ts';
import { Slots, type Waiting } from './slots.ts';
import { restrictCapabilities } from './trust.ts';

export interface SessionRequest {
  capabilities: unknown;
  /** Whether it came over HTTP, and not as `session.new`. */
  http: boolean;
  /** Where the client can reach our sockets. */
  socketBase: string;
  /** Ends when the client has gone. */
  client: Lifetime;
}

export interface NewSession {
  session: ServerSession;
  result: { sessionId: string; capabilities: object };
}

/** For this many sessions we remember why they ended, to tell a client that comes late. */
const MAX_REMEMBERED = 1000;

/** How many reasons an error gives why no candidate matched. */
const MAX_MISMATCHES = 10;

const SHUTTING_DOWN = 'The server is shutting down';

/** The table of sessions. */
export class Sessions {
  readonly #config: Config;
  readonly #metrics: Metrics;
  readonly #browsers: Browsers;
  readonly #watcher: Watcher | undefined;
  readonly #open = new Map<string, ServerSession>();
  readonly #endReasons = new Map<string, string>();
  readonly #slots: Slots;
  /** Each request for a session, with the promise that nothing of it is left. */
  readonly #requests = new Map<Lifetime, Promise<unknown>>();
  #draining = false;

  constructor(config: Config, metrics: Metrics, browsers: Browsers, watcher?: Watcher) {
    this.#watcher = watcher;
    this.#config = config;
    this.#metrics = metrics;
    this.#browsers = browsers;
    this.#slots = new Slots(config, metrics, () => browsers.room);
  }

  /** https://w3c.github.io/webdriver/#dfn-readiness-state */
  status(): { ready: boolean; message: string } {
    const notReady = this.#draining ? SHUTTING_DOWN : this.#slots.full;
    return { ready: notReady === undefined, message: notReady ?? 'bidi-mapper is ready for new sessions' };
  }

  /** The sessions that have started, oldest first. Some may be ending. */
  get open(): ServerSession[] {
    return [...this.#open.values()];
  }

  /** The requests that wait for their turn, first in line first. */
  get waiting(): Waiting[] {
    return this.#slots.waiting;
  }

  get(id: string): ServerSession {
    const session = this.#open.get(id);
    if (session && session.endReason === undefined) return session;
    const reason = session?.endReason ?? this.#endReasons.get(id);
    throw new BidiError(
      'invalid session id',
      reason ? `The session is over: ${reason}` : `No session has the id ${quote(id)}`,
    );
  }

  /** https://w3c.github.io/webdriver/#new-session */
  async create(request: SessionRequest): Promise<NewSession> {
    const candidates = (await capabilitiesCode()).readCapabilities(request.capabilities);
    const slot = new Lifetime();
    const forgetClient = request.client.own((reason) => slot.end(reason));
    try {
      if (this.#draining) throw new Error(SHUTTING_DOWN);
      const starting = this.#slots
        .take(slot, { http: request.http, name: candidates[0]?.name })
        .then(() => this.#start(candidates, request, slot));
      const free = (): void => {
        this.#requests.delete(slot);
        this.#slots.free(slot);
      };
      this.#requests.set(
        slot,
        starting.then(({ session }) => session.ended.then(free), free),
      );
      const created = await starting;
      this.#metrics.session('success');
      return created;
    } catch (error) {
      this.#metrics.session('failure');
      this.#config.logger.warn({ reason: messageOf(error) }, 'Session not created');
      throw new BidiError('session not created', messageOf(error));
    } finally {
      forgetClient();
    }
  }

  /** Takes no new sessions, and ends those that are left after `graceMs`. */
  async close(graceMs: number): Promise<void> {
    this.#draining = true;
    const allEnded = Promise.all(this.#requests.values());
    this.#slots.turnAway(new Error(SHUTTING_DOWN));
    await new Lifetime().within(allEnded, graceMs, () => {});
    for (const slot of this.#requests.keys()) slot.end(new Error(SHUTTING_DOWN));
    for (const session of this.#open.values()) void session.abandon(SHUTTING_DOWN);
    await allEnded;
  }

  async #start(candidates: Candidate[], { http, socketBase }: SessionRequest, slot: Lifetime): Promise<NewSession> {
    const config = this.#config;
    const { mismatch, versionOf } = await capabilitiesCode();
    const mismatches = new Set<string>();
    /** The version of each browser that did not match, so that it is not started once for each candidate. */
    const versions = new Map<string | undefined, string>();
    const note = (reason: string): void => {
      if (mismatches.size < MAX_MISMATCHES) mismatches.add(reason);
    };
    const matches = ({ criteria, source }: Candidate): boolean => {
      const reason = mismatch(criteria, versions.get(source));
      if (reason) note(reason);
      return reason === undefined;
    };
    for (const candidate of candidates) {
      if (!matches({ ...candidate, criteria: { ...candidate.criteria, browserVersion: undefined } })) continue;
      // A program that was picked for its `browserVersion` needs no comparing.
      const program = await slot.guard(this.#browsers.programFor(candidate, note));
      if (!program && !matches(candidate)) continue;
      const requested = candidate.merge();
      const allowed = trustsClients(config) ? requested : restrictCapabilities(requested);
      const [browser, { ServerSession }] = await Promise.all([
        this.#browsers.get(allowed, slot, program),
        sessionCodeBehindLaunch(),
      ]);
      if (!program) versions.set(candidate.source, versionOf(browser));
      if (!program && !matches(candidate)) {
        await browser.close();
        continue;
      }

      const bidi = !http || requested.webSocketUrl === true;
      const session = new ServerSession(config, this.#metrics, this.#watcher, browser, bidi);
      try {
        const tooLate = `The browser was not ready within ${config.launchTimeout} s`;
        const capabilities = await slot.within(
          session.start(requested, http),
          config.launchTimeout * 1000,
          failWith(tooLate),
        );
        if (session.bidi) capabilities.webSocketUrl = `${socketBase}/session/${session.id}`;
        session.capabilities = capabilities;
        this.#admit(session);
        return { session, result: { sessionId: session.id, capabilities } };
      } catch (error) {
        await session.end(messageOf(error));
        throw error;
      }
    }
    throw new Error(`No capabilities match: ${[...mismatches].join('; ')}`);
  }

  #admit(session: ServerSession): void {
    this.#open.set(session.id, session);
    session.logger.info({ browser: session.browser.version.product, pid: session.browser.pid }, 'Session started');
    void session.ended.then((reason) => {
      this.#open.delete(session.id);
      this.#endReasons.set(session.id, reason);
      const [oldest = ''] = this.#endReasons.keys();
      if (this.#endReasons.size > MAX_REMEMBERED) this.#endReasons.delete(oldest);
    });
  }
}
