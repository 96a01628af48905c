import { Queue } from '../common/queue.ts';
import { type Mapper, toBidiError } from '../mapper/mapper.ts';
import type { Navigable } from '../mapper/model/navigable.ts';
import { RealmGoneError } from '../mapper/model/realm.ts';
import { untilPrompt } from '../mapper/modules/input/dispatcher.ts';
import { callInFrame } from './call.ts';
import { ClassicError, toClassicError } from './errors.ts';
import { type PageLoadStrategy, PageLoads } from './page-loads.ts';
import { spinEventLoop } from './page/click.page.ts';
import { handleAnyPrompts, type PromptBehavior } from './user-prompts.ts';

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
  unhandledPromptBehavior?: PromptBehavior;
  /** Ends the whole session. Closing the last window does that. */
  endSession?: () => Promise<unknown>;
}

/** The state that WebDriver classic adds to a session. */
export class ClassicSession {
  readonly timeouts: Timeouts;
  /** The current browsing context. It stays selected after it has closed. */
  current: Navigable | undefined;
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
  async inTurn(command: () => unknown): Promise<unknown> {
    const { lifetime } = this.mapper.session;
    try {
      const result = await this.#commands.run(lifetime, command);
      if (this.closedLastWindow) await this.options.endSession?.();
      return result ?? null;
    } catch (error) {
      const cause = lifetime.reason ?? error;
      throw cause instanceof ClassicError ? cause : toClassicError(toBidiError(cause));
    }
  }

  /** Brings a tab to the front. One that is waiting for a response gets there without holding up the command. */
  async activate({ id, target }: Navigable): Promise<void> {
    await target.unlessBlocked(this.mapper.execute('browsingContext.activate', { context: id }));
  }

  /** https://w3c.github.io/webdriver/#dfn-handle-any-user-prompts */
  handlePrompts(frame: Navigable): Promise<void> {
    return handleAnyPrompts(frame.top, this.options.unhandledPromptBehavior);
  }

  /** Runs `work`, which changes nothing, once the page is ready; and again if a prompt or a navigation cuts in. */
  async read<T>(frame: Navigable, work: () => Promise<T>): Promise<T> {
    for (;;) {
      await this.#ready(frame);
      try {
        const outcome = await untilPrompt(
          frame.top,
          work().then((value) => ({ value })),
        );
        if (outcome) return outcome.value;
      } catch (error) {
        if (!(error instanceof RealmGoneError)) throw error;
      }
    }
  }

  /** Runs `work` once the page is ready. If it opens a prompt, the command is over and gives `undefined`. */
  async act<T>(frame: Navigable, work: () => Promise<T>): Promise<T | undefined> {
    await this.#ready(frame);
    return untilPrompt(frame.top, work());
  }

  /** Lets the page run what an interaction has queued, so that a navigation which it causes has begun. */
  async settle(frame: Navigable): Promise<void> {
    const { top } = frame;
    const alive = frame.lifetime.ended ? top : frame;
    if (top.lifetime.ended || top.prompt?.handler === 'ignore' || alive.navigation.pending) return;
    const spun = callInFrame(alive, spinEventLoop).catch(() => false);
    const closing = await untilPrompt(top, alive.target.unlessBlocked(spun, SETTLE_PATIENCE_MS));
    if (!closing || alive !== top) return;
    const closed = top.lifetime.wait((resolve) => top.lifetime.setTimeout(resolve, SETTLE_PATIENCE_MS));
    await untilPrompt(
      top,
      closed.catch(() => {}),
    );
  }

  /**
   * Waits for `starting`, and then until the frame has loaded or shows a prompt.
   * https://w3c.github.io/webdriver/#dfn-wait-for-navigation-to-complete
   */
  async loaded(frame: Navigable, starting?: Promise<unknown>): Promise<void> {
    const { top } = frame;
    if (!starting && (!this.#loads.busy(frame) || top.prompt?.handler === 'ignore')) return;
    const limit = this.timeouts.pageLoad;
    const loading = Promise.resolve(starting).then(() => this.#loads.finished(frame));
    await this.mapper.session.lifetime.within(untilPrompt(top, loading), limit, () => {
      this.#loads.abandon(top);
      throw new ClassicError('timeout', `The page did not load within ${limit} ms`);
    });
  }

  /** The spec waits only after some commands, but suites written for chromedriver count on this wait before each. */
  async #ready(frame: Navigable): Promise<void> {
    while (stillOpen(frame).top.prompt || this.#loads.busy(frame)) {
      await this.handlePrompts(frame);
      await this.loaded(frame);
    }
  }
}

function stillOpen(navigable: Navigable | undefined): Navigable {
  if (navigable && !navigable.lifetime.ended) return navigable;
  throw new ClassicError('no such window', `The current ${navigable?.parent ? 'frame' : 'window'} has been closed`);
}
