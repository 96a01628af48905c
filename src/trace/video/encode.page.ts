export interface EncodedFrame {
  /** In base64. */
  data: string;
  key: boolean;
  /** Comes with the first frame of each size. */
  config?: VideoDecoderConfig;
}

interface State {
  encoder: VideoEncoder;
  size?: string;
  frames: number;
  output?: [EncodedVideoChunk, EncodedVideoChunkMetadata | undefined];
}

/** Bits a second for each pixel, at which text stays sharp. */
const BITRATE_PER_PIXEL = 2;

/** Turns a JPEG into the next frame of a VP9 stream. Calls must not overlap. */
export async function encodeFrame(jpeg: string, keyFrame: boolean): Promise<EncodedFrame> {
  // Each call evaluates this module anew, so the encoder lives on the page's global object.
  const page = globalThis as { video?: State };
  const state: State = (page.video ??= {
    frames: 0,
    // `flush` below rejects with the error.
    encoder: new VideoEncoder({ output: (chunk, metadata) => (state.output = [chunk, metadata]), error() {} }),
  });

  const text = atob(jpeg);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  const bitmap = await createImageBitmap(new Blob([bytes]));
  const { width, height } = bitmap;
  if (state.size !== `${width}x${height}`) {
    state.size = `${width}x${height}`;
    const bitrate = Math.max(width * height * BITRATE_PER_PIXEL, 100_000);
    state.encoder.configure({ codec: 'vp09.00.10.08', width, height, bitrate, framerate: 10 });
    keyFrame = true;
  }
  // The encoder spends bits by the time since the last frame, so it gets even times. The file has the real ones.
  const frame = new VideoFrame(bitmap, { timestamp: state.frames++ * 100_000, duration: 100_000, alpha: 'discard' });
  state.encoder.encode(frame, { keyFrame });
  frame.close();
  bitmap.close();
  await state.encoder.flush();

  const [chunk, metadata] = state.output!;
  const encoded = new Uint8Array(chunk.byteLength);
  chunk.copyTo(encoded);
  let binary = '';
  for (const byte of encoded) binary += String.fromCharCode(byte);
  return { data: btoa(binary), key: chunk.type === 'key', config: metadata?.decoderConfig };
}
