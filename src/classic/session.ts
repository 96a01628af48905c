import type { Lifetime } from '../common/lifetime.ts';
import { Queue } from '../common/queue.ts';
import { ignoreGone, type Mapper, type Navigable, RealmGoneError, toBidiError, untilPrompt } from '../mapper/index.ts';
import { callInFrame } from './call.ts';
import { Command } from './command.ts';
import { ClassicError, toClassicError, withCodeInMessage } from './errors.ts';
import { type PageLoadStrategy, PageLoads } from './page-loads.ts';
import { spinEventLoop } from './page/wait.page.ts';
import { handleAnyPrompts } from './user-prompts.ts';

/** How long a page gets to run the tasks that an interaction has queued, or to close as it said it would. */
const SETTLE_PATIENCE_MS = 1000;

/** https://w3c.github.io/webdriver/#timeouts. `null` is no limit. */
export interface Timeouts {
  implicit: number | null;
  pageLoad: number | null;
  script: number | null;
}

/** What the matched capabilities ask of the classic side of a session. */
export interface ClassicOptions {
  timeouts?: Partial<Timeouts>;
  pageLoadStrategy?: PageLoadStrategy;
  strictFileInteractability?: boolean;
  /** Whether a device with a touch screen is emulated. Element Click is then a tap. */
  touch?: boolean;
  /** Ends the whole session. Closing the last window does that. */
  endSession?: () => Promise<unknown>;
}

/** The state that WebDriver classic adds to a session. */
export class ClassicSession {
  readonly timeouts: Timeouts;
  /** The current browsing context. It stays selected after it has closed. */
  current: Navigable | undefined;
  /** The command whose turn it is. */
  command!: Command;
  /** Set by Close Window. The session then ends, before the reply leaves. */
  closedLastWindow = false;
  readonly #loads: PageLoads;
  readonly #commands = new Queue();

  constructor(
    readonly mapper: Mapper,
    readonly options: ClassicOptions,
  ) {
    this.timeouts = { implicit: 0, pageLoad: 300_000, script: 30_000, ...options.timeouts };
    this.current = mapper.session.topLevels()[0];
    this.#loads = new PageLoads(mapper.session, options.pageLoadStrategy ?? 'normal');
  }

  /** The current top-level browsing context, if it is still open. */
  get tab(): Navigable {
    return stillOpen(this.current?.top);
  }

  /** The current browsing context, if it is still open. */
  get frame(): Navigable {
    return stillOpen(this.current);
  }

  /** Runs a command after those before it. It rejects with nothing but a `ClassicError`. */
  async inTurn(work: () => unknown): Promise<unknown> {
    const { lifetime } = this.mapper.session;
    try {
      const result = await this.#commands.run(lifetime, () => {
        this.command = new Command(lifetime, () => this.current, this.timeouts.pageLoad);
        return this.command.run(work);
      });
      if (this.closedLastWindow) await this.options.endSession?.();
      return result ?? null;
    } catch (error) {
      const cause = lifetime.reason ?? error;
      throw withCodeInMessage(cause instanceof ClassicError ? cause : toClassicError(toBidiError(cause)));
    }
  }

  /** Brings a tab to the front. One that is waiting for a response gets there without holding up the command. */
  async activate({ id, target }: Navigable): Promise<void> {
    await target.unlessBlocked(this.mapper.run('browsingContext.activate', { context: id }));
  }

  /** https://w3c.github.io/webdriver/#dfn-handle-any-user-prompts */
  handlePrompts(frame: Navigable): Promise<void> {
    return handleAnyPrompts(frame.top);
  }

  /** Runs `work`, which changes nothing, once the page is ready; and again if a prompt or a navigation cuts in. */
  async read<T>(frame: Navigable, work: () => Promise<T>): Promise<T> {
    const { lifetime } = this.command;
    for (;;) {
      await this.#ready(frame, lifetime);
      try {
        const outcome = await lifetime.guard(
          untilPrompt(
            frame.top,
            work().then((value) => ({ value })),
          ),
        );
        if (outcome) return outcome.value;
      } catch (error) {
        if (!(error instanceof RealmGoneError)) throw error;
      }
    }
  }

  /** Runs `work` once the page is ready. If it opens a prompt, the command is over and gives `undefined`. */
  async act<T>(frame: Navigable, work: () => Promise<T>): Promise<T | undefined> {
    const { lifetime } = this.command;
    await this.#ready(frame, lifetime);
    return lifetime.guard(untilPrompt(frame.top, work()));
  }

  /** Lets the page run what an interaction has queued, so that a navigation which it causes has begun. */
  async settle(frame: Navigable): Promise<void> {
    const { top } = frame;
    const alive = frame.lifetime.ended ? top : frame;
    if (top.lifetime.ended || top.prompt?.handler === 'ignore' || alive.navigation.pending) return;
    const spun = callInFrame(alive, spinEventLoop);
    const closing = await untilPrompt(top, alive.target.unlessBlocked(spun, SETTLE_PATIENCE_MS));
    if (!closing || alive !== top) return;
    await untilPrompt(top, top.lifetime.sleep(SETTLE_PATIENCE_MS).catch(ignoreGone));
  }

  /**
   * Waits for `starting`, and then until the frame has loaded or shows a prompt. The timeout counts from `began`.
   * https://w3c.github.io/webdriver/#dfn-wait-for-navigation-to-complete
   */
  async loaded(frame: Navigable, starting?: Promise<unknown>, began = performance.now()): Promise<void> {
    const { top } = frame;
    if (!starting && (!this.#loads.busy(frame) || top.prompt?.handler === 'ignore')) return;
    const limit = this.timeouts.pageLoad;
    const loading = Promise.resolve(starting).then(() => this.#loads.finished(frame));
    const timeOut = (): never => {
      this.#loads.abandon(top);
      throw new ClassicError('timeout', `The page did not load within ${limit} ms`);
    };
    await this.command.lifetime.within(untilPrompt(top, loading), limit, timeOut);
    // On a busy machine a whole load can pass before a short timer gets its turn.
    if (limit !== null && performance.now() - began > limit) timeOut();
  }

  /** The spec waits only after some commands, but suites written for chromedriver count on this wait before each. */
  async #ready(frame: Navigable, command: Lifetime): Promise<void> {
    while (stillOpen(frame).top.prompt || this.#loads.busy(frame)) {
      await this.handlePrompts(frame);
      await this.loaded(frame);
    }
    if (command.reason) throw command.reason;
    frame.checkAlive();
  }
}

function stillOpen(navigable: Navigable | undefined): Navigable {
  if (navigable && !navigable.lifetime.ended) return navigable;
  throw new ClassicError('no such window', `The current ${navigable?.parent ? 'frame' : 'window'} has been closed`);
}
