import { rm } from 'node:fs/promises';
import { resolve } from 'node:path';
import { messageOf } from '../bidi/errors.ts';
import type { Browser } from '../cdp/browser.ts';
import { Lifetime } from '../common/lifetime.ts';
import type { Navigable, Session } from '../mapper/model/objects.ts';
import { Camera } from './camera.ts';
import { TraceFile } from './file.ts';
import { Film } from './film.ts';
import { type Command, VERSION } from './format.ts';
import { fileName } from './keep.ts';
import { Marks } from './marks.ts';
import { Recorder } from './recorder.ts';
import { Video } from './video/video.ts';

/** The flags that ask for a session to be watched. */
export interface WatchOptions {
  trace?: string;
  traceSecrets: boolean;
  tracePictures: boolean;
  video?: string;
  keep: 'all' | 'failed';
  /** 0 is no limit. */
  keepMb: number;
}

/** What we need of a session of the server. */
export interface WatchedSession {
  readonly id: string;
  readonly browser: Browser;
  readonly logger: Record<'warn' | 'error', (fields: object, message: string) => void>;
  /** The id of the tab to which classic commands go. */
  readonly classicTab: string | undefined;
  end(reason: string): Promise<unknown>;
}

/** A session that ends during one of these has ended as its client meant it to. */
const ENDINGS = /^(DELETE \/session|DELETE \/window|session\.end|browser\.close)$/;
/** How long a command waits for a picture, so that the client cannot change the page first. */
const PICTURE_PATIENCE_MS = 500;

/** Everything that watches one session: the readers of its records and of its camera. */
export class SessionWatch {
  readonly recorder: Recorder;
  readonly camera: Camera;
  /** The files that it writes, and later those that are kept. */
  readonly files: { trace?: string; video?: string } = {};
  /** The `se:name` capability. */
  name: string | undefined;
  /** Whether its last command failed or it ended abnormally. Known from `finish` on. */
  failed: boolean | undefined;
  readonly #options: WatchOptions;
  readonly #onEnd: () => Promise<void>;
  readonly #lifetime = new Lifetime();
  /** Those that are being taken. */
  readonly #pictures = new Set<Promise<void>>();
  #model: Session | undefined;
  #file: TraceFile | undefined;
  #film: Film | undefined;
  #marks: Marks | undefined;
  #video: Video | undefined;
  #last = { succeeded: false };
  #endingsUnderWay = 0;

  constructor(
    readonly session: WatchedSession,
    options: WatchOptions,
    onEnd: () => Promise<void>,
  ) {
    this.#onEnd = onEnd;
    this.#options = options;
    const { id, browser } = session;
    this.camera = new Camera(this.#reportError);
    const recorder = (this.recorder = new Recorder({
      secrets: options.traceSecrets,
      calls: options.trace !== undefined,
      around: (commandId, command, run) => this.#around(commandId, command, run),
    }));
    browser.connection.observers.add(recorder.observer);
    if (options.trace === undefined) return;
    this.files.trace = resolve(options.trace, fileName(recorder.start, id, 'jsonl'));
    const header = {
      type: 'trace',
      version: VERSION,
      session: id,
      start: recorder.start.toISOString(),
      browser: browser.version.product,
      masked: !options.traceSecrets,
    } as const;
    this.#file = new TraceFile(this.files.trace, header, this.#warning('The trace has stopped'));
    recorder.readers.add(this.#file.write);
  }

  /** The browser's tabs are known, so pictures can begin. */
  start(model: Session, capabilities: Record<string, unknown>): void {
    const { recorder, camera, session } = this;
    const { tracePictures, video } = this.#options;
    const { 'se:name': name, 'se:recordVideo': recordVideo } = capabilities;
    if (this.failed !== undefined) return;
    this.#model = model;
    this.name = typeof name === 'string' ? recorder.redactor.text(name) : undefined;
    model.hooks.on('navigableDestroyed', (closed) => {
      if (closed === camera.tab) this.#follow(model.topLevels().findLast((tab) => tab !== closed));
    });
    model.hooks.on('navigableCreated', ({ top }) => this.#follow(camera.tab ?? top));
    for (const change of ['navigation', 'promptOpened', 'promptClosed'] as const)
      model.hooks.on(change, () => camera.events.emit('tab'));
    this.#follow(model.topLevels()[0]);
    recorder.unrecorded(() => {
      if (tracePictures) {
        this.#film = new Film(recorder, camera, this.#lifetime);
        this.#marks = new Marks(recorder, model);
      }
      if (video !== undefined && String(recordVideo) !== 'false') {
        const path = (this.files.video = resolve(video, fileName(recorder.start, session.id, 'webm')));
        const onFailure = this.#warning('The video is cut short');
        this.#video = new Video(path, session.browser.connection, recorder, camera, onFailure);
      }
    });
  }

  /** The session begins to end, and its browser is still there if it has not crashed. Never rejects. */
  async finish(): Promise<void> {
    this.failed = this.#endingsUnderWay === 0 || !this.#last.succeeded;
    const pictured = (this.#film ?? this.#video) && !this.#discarded;
    await Promise.allSettled([pictured && this.camera.snap(), ...this.#pictures]);
    this.#film?.finish();
    this.#lifetime.end(new Error('The session has ended'));
    await this.#video?.finish();
  }

  /** Nothing of the session is left. Never rejects. */
  async end(reason: string): Promise<void> {
    this.recorder.add({ type: 'end', reason: this.recorder.redactor.text(reason) });
    if (this.#discarded) {
      this.#file?.close();
      const removals = Object.values(this.files).map((path) => rm(path, { force: true }));
      await Promise.all(removals).catch(this.#warning('A file that --keep does not want is still there'));
    }
    await this.#onEnd();
    // The replies to the commands that ended with the session are recorded first.
    setImmediate(() => {
      this.#file?.close();
      this.recorder.readers.clear();
    });
  }

  get #discarded(): boolean {
    return this.#options.keep === 'failed' && !this.failed;
  }

  async #around<T>(id: number, command: Command, run: () => Promise<T>): Promise<T> {
    const ending = ENDINGS.test(command.method);
    const verdict = { succeeded: false };
    if (ending) this.#endingsUnderWay++;
    else this.#last = verdict;
    this.#follow(this.#tabOf(command));
    const document = this.camera.tab?.documentId;
    try {
      const result = await run();
      // BiDi reports a script's exception as a result, where classic has an error.
      verdict.succeeded = command.protocol !== 'bidi' || (result as { type?: string }).type !== 'exception';
      if (!this.#lifetime.ended) this.#marks?.answered(id, command, result);
      // Switch To Window has changed the tab by now.
      if (command.protocol === 'classic') this.#follow(this.#tabOf(command));
      // A quick test would be done with a new page before the camera's next turn.
      if (verdict.succeeded && document && this.camera.tab?.documentId !== document)
        await this.#picture((film) => film.take());
      return result;
    } finally {
      if (ending) this.#endingsUnderWay--;
      if (!verdict.succeeded) {
        this.#last = ending ? verdict : this.#last;
        await this.#picture((film) => film.failure(id));
      }
    }
  }

  async #picture(take: (film: Film) => Promise<void>): Promise<void> {
    if (!this.#film || this.#lifetime.ended) return;
    const taking = take(this.#film).catch(this.#reportError);
    this.#pictures.add(taking);
    void taking.then(() => this.#pictures.delete(taking));
    await new Lifetime().within(taking, PICTURE_PATIENCE_MS, () => {});
  }

  /** The tab that a command is about, or else the one that we follow. */
  #tabOf({ protocol, params }: Command): Navigable | undefined {
    const { context, target } = (params ?? {}) as { context?: string; target?: { context?: string; realm?: string } };
    const id = protocol === 'classic' ? this.session.classicTab : (context ?? target?.context);
    const origin = this.#model?.navigables.get(id ?? '') ?? this.#model?.realms.get(target?.realm ?? '');
    return origin?.top ?? this.camera.tab;
  }

  #follow(tab: Navigable | undefined): void {
    if (tab !== this.camera.tab) this.recorder.unrecorded(() => this.camera.follow(tab));
  }

  #warning(message: string): (error: unknown) => void {
    return (error) => this.session.logger.warn({ reason: messageOf(error) }, message);
  }

  readonly #reportError = (error: unknown): void => this.#model?.reportError(error);
}
