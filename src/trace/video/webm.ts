import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import {
  EncodedPacket,
  EncodedVideoPacketSource,
  Output,
  StreamTarget,
  type StreamTargetChunk,
  WebMOutputFormat,
} from 'mediabunny';
import type { EncodedFrame } from './encode.page.ts';

/** Only that of the last frame counts: each other lasts until the next. */
const FRAME_SECONDS = 0.1;

/** A WebM file that grows on disk. Only the frames since the last key frame are held in memory. */
export class WebmFile {
  readonly #file: FileHandle;
  readonly #source = new EncodedVideoPacketSource('vp9');
  readonly #output: Output;

  static async create(path: string): Promise<WebmFile> {
    await mkdir(dirname(path), { recursive: true });
    const webm = new WebmFile(await open(path, 'wx'));
    await webm.#output.start();
    return webm;
  }

  private constructor(file: FileHandle) {
    this.#file = file;
    const stream = new WritableStream<StreamTargetChunk>({
      write: async ({ data, position }) => {
        await file.write(data, 0, data.length, position);
      },
    });
    this.#output = new Output({ format: new WebMOutputFormat(), target: new StreamTarget(stream) });
    this.#output.addVideoTrack(this.#source);
  }

  add({ data, key, config }: EncodedFrame, ms: number): Promise<void> {
    const packet = new EncodedPacket(Buffer.from(data, 'base64'), key ? 'key' : 'delta', ms / 1000, FRAME_SECONDS);
    return this.#source.add(packet, config && { decoderConfig: config });
  }

  /** Writes the duration and the index for seeking. */
  close(): Promise<void> {
    return this.#output.finalize().finally(() => this.#file.close());
  }
}
