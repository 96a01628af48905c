import { randomUUID } from 'node:crypto';
import { type FileHandle, mkdir, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { BrowsingContext } from 'webdriver-bidi-protocol';
import { BidiError, invalidArgument, messageOf, unsupportedOperation } from '../../../bidi/errors.ts';
import { CdpError } from '../../../cdp/errors.ts';
import type { Navigable, Session } from '../../model/objects.ts';

/** The browser holds the video until we read it, and loses it with the tab. CDP has no event for new data. */
const SAVE_INTERVAL_MS = 1000;

/** One video, saved as it grows. */
class Recording {
  #saving: Promise<void> = Promise.resolve();
  #stopping: Promise<BrowsingContext.StopScreencastResult> | undefined;
  #error: string | undefined;
  #cancelTimer = (): void => {};

  constructor(
    readonly tab: Navigable,
    readonly path: string,
    readonly file: FileHandle,
    readonly stream: string,
  ) {
    this.#saveSoon();
    tab.lifetime.own(() => void this.stop());
  }

  get active(): boolean {
    return !this.#stopping;
  }

  /** https://w3c.github.io/webdriver-bidi/#stop-a-screencast-recording */
  stop(): Promise<BrowsingContext.StopScreencastResult> {
    this.#stopping ??= (async () => {
      this.#cancelTimer();
      await this.#saving;
      await this.#attempt(async () => {
        await this.tab.target.send('Page.stopScreenRecording');
        await this.#save();
        this.tab.target.cdp.post('IO.close', { handle: this.stream });
      });
      await this.#attempt(() => this.file.close());
      return { path: this.path, error: this.#error };
    })();
    return this.#stopping;
  }

  #saveSoon(): void {
    this.#cancelTimer = this.tab.lifetime.setTimeout(() => {
      this.#saving = this.#attempt(() => this.#save()).then(() => {
        if (this.#error !== undefined) void this.stop();
        else if (this.active) this.#saveSoon();
      });
    }, SAVE_INTERVAL_MS);
  }

  async #save(): Promise<void> {
    for (;;) {
      const { data, base64Encoded } = await this.tab.target.send('IO.read', { handle: this.stream });
      if (data === '') return;
      await this.file.appendFile(Buffer.from(data, base64Encoded ? 'base64' : 'utf8'));
    }
  }

  async #attempt(step: () => Promise<void>): Promise<void> {
    try {
      await step();
    } catch (error) {
      this.#error ??= `The video is cut short: ${messageOf(error)}`;
    }
  }
}

/** https://w3c.github.io/webdriver-bidi/#screencast-recordings-map */
export class Screencasts {
  readonly #session: Session;
  readonly #recordings = new Map<string, Recording>();

  constructor(session: Session) {
    this.#session = session;
    session.undo.add(() => this.finish());
  }

  /** https://w3c.github.io/webdriver-bidi/#command-browsingContext-startScreencast */
  async start(params: BrowsingContext.StartScreencastParameters): Promise<BrowsingContext.StartScreencastResult> {
    const { destinationFolder, mimeType = 'video/mp4', video, audio } = params;
    const tab = this.#session.getTopLevel(params.context);
    if (!/^video\/mp4\s*(;|$)/i.test(mimeType))
      throw unsupportedOperation(`Chromium records video/mp4, not ${mimeType}`);
    if (destinationFolder !== undefined) await this.#session.options.files.check(destinationFolder, false);

    const screencast = randomUUID();
    // The file outlives the session, and removing it is up to the client. An untrusted one could not do that.
    const { trusted, files } = this.#session.options;
    const folder = resolve(destinationFolder ?? (trusted ? tmpdir() : await files.createFolder('video')));
    const path = join(folder, `screencast-${screencast}.mp4`);
    const file = await mkdir(folder, { recursive: true })
      .then(() => open(path, 'wx'))
      .catch((error: unknown) => {
        throw invalidArgument(`Cannot write a video to ${folder}: ${messageOf(error)}`);
      });
    try {
      const [maxWidth, maxHeight, frameRate] = [video?.width, video?.height, video?.frameRate].map(
        (limit) => limit || undefined,
      );
      const { stream } = await this.#session.browser.abilities.attempt('screenRecording', () =>
        tab.target.send('Page.startScreenRecording', { audio, maxWidth, maxHeight, frameRate }),
      );
      this.#recordings.set(screencast, new Recording(tab, path, file, stream));
      return { screencast, path };
    } catch (error) {
      await file.close();
      await rm(path);
      throw error instanceof CdpError
        ? unsupportedOperation(`Chromium cannot record this tab: ${error.reason}`)
        : error;
    }
  }

  /** https://w3c.github.io/webdriver-bidi/#command-browsingContext-stopScreencast */
  stop(id: string): Promise<BrowsingContext.StopScreencastResult> {
    const recording = this.#recordings.get(id);
    if (!recording) throw new BidiError('no such screencast', `No screencast has the id ${JSON.stringify(id)}`);
    this.#recordings.delete(id);
    return recording.stop();
  }

  /** Completes the videos of a tab that is about to close, or of all tabs. */
  finish(tab?: Navigable): Promise<unknown> {
    const recordings = [...this.#recordings.values()].filter((recording) => !tab || recording.tab === tab);
    return Promise.all(recordings.map((recording) => recording.stop()));
  }
}
