import { type Mapper, toBidiError } from '../mapper/mapper.ts';
import type { Navigable } from '../mapper/model/navigable.ts';
import { ClassicError, toClassicError } from './errors.ts';

/** https://w3c.github.io/webdriver/#timeouts. `null` is no limit. */
export interface Timeouts {
  implicit: number | null;
  pageLoad: number | null;
  script: number | null;
}

/** What the matched capabilities ask of the classic side of a session. */
export interface ClassicOptions {
  timeouts?: Partial<Timeouts>;
  /** Ends the whole session. Closing the last window does that. */
  endSession?: () => Promise<unknown>;
}

/** The state that WebDriver classic adds to a session. */
export class ClassicSession {
  readonly timeouts: Timeouts;
  /** The current browsing context. It stays selected after it has closed. */
  current: Navigable | undefined;
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly mapper: Mapper,
    readonly options: ClassicOptions,
  ) {
    this.timeouts = { implicit: 0, pageLoad: 300_000, script: 30_000, ...options.timeouts };
    this.current = mapper.session.topLevels()[0];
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
  inTurn(command: () => unknown): Promise<unknown> {
    const { lifetime } = this.mapper.session;
    const turn = this.#lastTurn.then(async () => {
      try {
        if (lifetime.reason) throw lifetime.reason;
        return (await command()) ?? null;
      } catch (error) {
        const cause = lifetime.reason ?? error;
        throw cause instanceof ClassicError ? cause : toClassicError(toBidiError(cause));
      }
    });
    this.#lastTurn = turn.catch(() => {});
    return turn;
  }
}

function stillOpen(navigable: Navigable | undefined): Navigable {
  if (navigable && !navigable.lifetime.ended) return navigable;
  throw new ClassicError('no such window', `The current ${navigable?.parent ? 'frame' : 'window'} has been closed`);
}
