import type { Lifetime } from '../common/lifetime.ts';
import type { Camera } from './camera.ts';
import type { Picture } from './format.ts';
import type { Recorder } from './recorder.ts';

const SIZE = 960;
const FIRST_GAP_MS = 250;
/** The gap between pictures doubles with each so many bytes, so that a long session keeps its whole film. */
const BYTES_PER_DOUBLING = 4 * 2 ** 20;
/** For the film, and once more for the pictures of failed commands. */
const MAX_BYTES = 32 * 2 ** 20;

/** Puts pictures among a session's records, within a bound. */
export class Film {
  readonly #recorder: Recorder;
  readonly #camera: Camera;
  readonly #lifetime: Lifetime;
  readonly #bytes = { film: 0, failures: 0 };
  #written: Picture | undefined;
  #writtenAt = -Infinity;
  /** The newest picture that came too soon after another. */
  #held: { picture: Picture; t: number } | undefined;
  #cancelWrite: (() => void) | undefined;
  /** Beyond the bound only the last failure gets its picture, at the end. */
  #lastFailure: { picture: Picture; t: number; command: number } | undefined;

  constructor(recorder: Recorder, camera: Camera, lifetime: Lifetime) {
    this.#recorder = recorder;
    this.#camera = camera;
    this.#lifetime = lifetime;
    camera.watch(lifetime, { size: SIZE, restMs: FIRST_GAP_MS, onPicture: (picture) => this.#offer(picture) });
  }

  /** Takes a picture now, however soon after the last one. */
  async take(): Promise<void> {
    await this.#camera.snap();
    this.#writeHeld();
  }

  /** Takes the picture of a command that has just failed. */
  async failure(command: number): Promise<void> {
    const picture = await this.#camera.snap();
    if (!picture) return;
    const t = this.#recorder.now;
    if (picture === this.#written || this.#bytes.failures < MAX_BYTES) this.#write('failures', picture, t, command);
    else this.#lastFailure = { picture, t, command };
  }

  /** Writes what was held back. */
  finish(): void {
    const [failure, held] = [this.#lastFailure, this.#held];
    if (failure) this.#write('failures', failure.picture, failure.t, failure.command);
    if (held && held.picture !== this.#written) this.#write('film', held.picture, held.t);
  }

  #offer(picture: Picture): void {
    const t = this.#recorder.now;
    const doublings = Math.floor(this.#bytes.film / BYTES_PER_DOUBLING);
    // The camera keeps the first gap by itself, unless a viewer hurries it.
    const wait = this.#writtenAt + (FIRST_GAP_MS / 2) * 2 ** doublings - t;
    this.#held = { picture, t };
    this.#cancelWrite?.();
    if (wait <= 0) this.#writeHeld();
    else this.#cancelWrite = this.#lifetime.setTimeout(() => this.#writeHeld(), wait);
  }

  #writeHeld(): void {
    if (this.#held && this.#bytes.film < MAX_BYTES) this.#write('film', this.#held.picture, this.#held.t);
  }

  #write(account: 'film' | 'failures', picture: Picture, t: number, command?: number): void {
    const data = picture.data === this.#written?.data && command !== undefined ? undefined : picture.data;
    this.#bytes[account] += data?.length ?? 0;
    if (picture === this.#held?.picture) this.#held = undefined;
    this.#written = picture;
    this.#writtenAt = this.#recorder.now;
    this.#recorder.add({ type: 'picture', command, ...picture, data }, t);
  }
}
