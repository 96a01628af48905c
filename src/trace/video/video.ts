import type { CdpConnection } from '../../cdp/connection.ts';
import { inHiddenPage } from '../../cdp/hidden-page.ts';
import type { CdpSession } from '../../cdp/session.ts';
import { Lifetime } from '../../common/lifetime.ts';
import { callInTarget } from '../../mapper/model/page-function.ts';
import type { Camera } from '../camera.ts';
import type { Picture } from '../format.ts';
import type { Recorder } from '../recorder.ts';
import { encodeFrame } from './encode.page.ts';
import type { WebmFile } from './webm.ts';

const SIZE = 1280;
const REST_MS = 100;
/** When the encoder is this many pictures behind, every other one is dropped. */
const MAX_WAITING = 32;
/** A player seeks by key frames, and the file is written up to the last of them. */
const KEY_FRAME_INTERVAL_MS = 5000;
/** How long the end of a session waits for the encoder. */
const FINISH_PATIENCE_MS = 15_000;

/** WebCodecs needs a secure context, which a blank page is not. The request never leaves the browser. */
async function makeSecure(page: CdpSession): Promise<void> {
  page.on('Fetch.requestPaused', ({ requestId }) => {
    const responseHeaders = [{ name: 'content-type', value: 'text/html' }];
    page.post('Fetch.fulfillRequest', { requestId, responseCode: 200, responseHeaders, body: '' });
  });
  await page.send('Fetch.enable', {});
  await page.send('Page.navigate', { url: 'https://video.bidi-mapper.invalid/' });
}

/**
 * Records the camera's pictures into one file, encoded in a hidden page of the session's browser. Chromium's own
 * `Page.startScreenRecording` would not do: it is bound to one tab, loses its video when that closes or crashes, and
 * makes a tab in the background count as visible.
 */
export class Video {
  readonly #recorder: Recorder;
  readonly #path: string;
  readonly #watching = new Lifetime();
  /** Ends when we give up on the browser. */
  readonly #encoding: Lifetime;
  readonly #done: Promise<void>;
  #waiting: { picture: Picture; t: number }[] = [];
  #last: Picture | undefined;
  #wake: (() => void) | undefined;
  #file: WebmFile | undefined;

  /** After `onFailure` the file is whole, but ends there. */
  constructor(
    path: string,
    connection: CdpConnection,
    recorder: Recorder,
    camera: Camera,
    onFailure: (error: unknown) => void,
  ) {
    this.#path = path;
    this.#recorder = recorder;
    this.#encoding = connection.lifetime.child();
    camera.watch(this.#watching, { size: SIZE, restMs: REST_MS, onPicture: (picture) => this.#add(picture) });
    this.#done = this.#encoding
      .guard(inHiddenPage(connection, (page) => this.#encode(page)))
      .finally(() => {
        this.#watching.end(new Error('The video has stopped'));
        return this.#file?.close();
      })
      .catch(onFailure);
  }

  /** Resolves once the file is whole. */
  async finish(): Promise<void> {
    // The last picture once more, so that the video lasts as long as the session.
    if (this.#last) this.#add(this.#last);
    this.#watching.end(new Error('The session has ended'));
    this.#wake?.();
    const giveUp = (): void => this.#encoding.end(new Error('The browser did not finish encoding it'));
    await new Lifetime().within(this.#done, FINISH_PATIENCE_MS, giveUp);
    await this.#done;
  }

  #add(picture: Picture): void {
    if (this.#waiting.length === MAX_WAITING) this.#waiting = this.#waiting.filter((_, index) => index % 2 === 0);
    // The times are those of the trace, and the first picture fills the time before it.
    this.#waiting.push({ picture, t: this.#last ? Math.round(this.#recorder.now) : 0 });
    this.#last = picture;
    this.#wake?.();
  }

  async #encode(page: CdpSession): Promise<void> {
    page.unobserved = true;
    const [{ WebmFile }] = await Promise.all([import('./webm.ts'), makeSecure(page)]);
    let [previous, lastKey] = [-1, -Infinity];
    while (this.#waiting.length > 0 || !this.#watching.ended) {
      const next = this.#waiting.shift();
      if (!next) {
        await this.#encoding.wait((resolve) => void (this.#wake = resolve));
        continue;
      }
      const t = (previous = Math.max(next.t, previous + 1));
      const key = t - lastKey >= KEY_FRAME_INTERVAL_MS;
      const frame = await this.#encoding.guard(callInTarget(page, encodeFrame, next.picture.data, key));
      if (frame.key) lastKey = t;
      this.#file ??= await WebmFile.create(this.#path);
      await this.#file.add(frame, t);
    }
  }
}
