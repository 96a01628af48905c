import { access, constants, mkdir } from 'node:fs/promises';
import { messageOf } from '../bidi/errors.ts';
import { Emitter } from '../common/emitter.ts';
import { Lifetime } from '../common/lifetime.ts';
import { Queue } from '../common/queue.ts';
import { removeOldest } from './keep.ts';
import { SessionWatch, type WatchedSession, type WatchOptions } from './session-watch.ts';

/** Watches all the sessions of a server, and keeps their files within `--keep-mb`. */
export class Watcher {
  readonly events = new Emitter<{ began: [SessionWatch]; ended: [SessionWatch]; removed: [paths: string[]] }>();
  readonly #options: WatchOptions;
  readonly #logger: WatchedSession['logger'];
  readonly #open = new Set<SessionWatch>();
  readonly #tidying = new Queue();

  constructor(options: WatchOptions, logger: WatchedSession['logger']) {
    this.#options = options;
    this.#logger = logger;
  }

  /** Rejects if no video could be written, so that this is not found out after the first failed test. */
  async prepare(): Promise<void> {
    const { video } = this.#options;
    if (video !== undefined) {
      await mkdir(video, { recursive: true })
        .then(() => access(video, constants.W_OK))
        .catch((error: unknown) =>
          Promise.reject(new Error(`--video: cannot write to the folder: ${messageOf(error)}`)),
        );
    }
    await this.#tidy();
  }

  begin(session: WatchedSession): SessionWatch {
    const watch: SessionWatch = new SessionWatch(session, this.#options, () => this.#ended(watch));
    this.#open.add(watch);
    this.events.emit('began', watch);
    return watch;
  }

  /** The files of the session that has just ended are spared, even if they alone are beyond the limit. */
  async #ended(watch: SessionWatch): Promise<void> {
    await this.#tidy();
    for (const kind of ['trace', 'video'] as const) {
      const path = watch.files[kind];
      if (path !== undefined) await access(path).catch(() => delete watch.files[kind]);
    }
    this.#open.delete(watch);
    this.events.emit('ended', watch);
  }

  async #tidy(): Promise<void> {
    const { trace, video, keepMb } = this.#options;
    if (keepMb === 0) return;
    const folders = [trace, video].filter((folder) => folder !== undefined);
    const inUse = (path: string): boolean => [...this.#open].some(({ files }) => Object.values(files).includes(path));
    try {
      const removed = await this.#tidying.run(new Lifetime(), () => removeOldest(folders, keepMb * 2 ** 20, inUse));
      this.events.emit('removed', removed);
    } catch (error) {
      this.#logger.warn({ reason: messageOf(error) }, 'Old traces and videos could not be removed');
    }
  }
}
