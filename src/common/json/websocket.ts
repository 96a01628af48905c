import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { IncomingJson, LARGE, type LargeMessage, type MessageLimits } from './incoming.ts';

const [CONTINUATION, TEXT, FIRST_CONTROL] = [0, 1, 8];
const [PROTOCOL_ERROR, INVALID_TEXT, TOO_LARGE] = [1002, 1007, 1009];

/** https://www.rfc-editor.org/rfc/rfc6455#section-5.2 */
interface FrameHeader {
  size: number;
  final: boolean;
  /** With the reserved bits, so that a frame that has any is left to `ws`, which refuses it. */
  opcode: number;
  /** Where the mask stands, if there is one. */
  maskAt: number | undefined;
  length: number;
}

function readHeader(bytes: Buffer, at: number): FrameHeader | undefined {
  if (at + 2 > bytes.length) return undefined;
  const [masked, short] = [bytes[at + 1]! >= 0x80, bytes[at + 1]! & 0x7f];
  const size = 2 + (short === 126 ? 2 : short === 127 ? 8 : 0) + (masked ? 4 : 0);
  if (at + size > bytes.length) return undefined;
  const length =
    short === 126 ? bytes.readUInt16BE(at + 2) : short === 127 ? Number(bytes.readBigUInt64BE(at + 2)) : short;
  const maskAt = masked ? at + size - 4 : undefined;
  return { size, final: bytes[at]! >= 0x80, opcode: bytes[at]! & 0x7f, maskAt, length };
}

/**
 * `ws` waits for a message's last byte, and then joins, unmasks and checks it in one step, which for 100 MB holds up
 * every session. So this stands between `stream` and `ws`, and reads large and fragmented text messages itself, as they
 * come. All other frames reach `ws` untouched and in order. Call it before any frame has arrived.
 */
export function readLargeMessages(
  socket: WebSocket,
  stream: Duplex,
  limits: MessageLimits,
  onMessage: (message: string | LargeMessage) => void,
): void {
  const [toSocket] = stream.listeners('data') as [(chunk: Buffer) => void];
  let message: IncomingJson | undefined;
  /** The frame that is being read, if it is one of `message`. */
  let own: { final: boolean; mask: Buffer | undefined; read: number } | undefined;
  let remaining = 0;
  let partOfHeader: Buffer | undefined;

  const stop = (): void => void stream.off('data', onData).resume();
  const fail = (code: number): void => {
    message = undefined;
    stop();
    socket.close(code);
    stream.end();
  };

  /** Returns whether the socket goes on. */
  function take(payload: Buffer): boolean {
    const { mask, read, final } = own!;
    if (mask) for (let i = 0; i < payload.length; i++) payload[i]! ^= mask[(read + i) & 3]!;
    own!.read += payload.length;
    message!.write(payload);
    if (remaining > 0 || !final) return true;
    const whole = message!.end();
    if (!message!.wellFormed) return (fail(INVALID_TEXT), false);
    message = undefined;
    onMessage(whole);
    return true;
  }

  function onData(data: Buffer): void {
    const chunk = partOfHeader ? Buffer.concat([partOfHeader, data]) : data;
    partOfHeader = undefined;
    let [at, passed] = [0, 0];
    const pass = (): void => {
      if (at > passed) toSocket.call(stream, at - passed === chunk.length ? chunk : chunk.subarray(passed, at));
    };
    while (at < chunk.length) {
      if (remaining === 0) {
        const header = readHeader(chunk, at);
        if (!header) {
          partOfHeader = chunk.subarray(at);
          break;
        }
        const { opcode, final, length, maskAt } = header;
        const starts = opcode === TEXT && (!final || length > LARGE) && length <= limits.maxBytes;
        own = undefined;
        if (message ? opcode < FIRST_CONTROL : starts) {
          pass();
          if (message && opcode !== CONTINUATION) return fail(PROTOCOL_ERROR);
          message ??= new IncomingJson(limits);
          if (message.size + length > limits.maxBytes) return fail(TOO_LARGE);
          own = { final, mask: maskAt === undefined ? undefined : chunk.subarray(maskAt, maskAt + 4), read: 0 };
        }
        at += header.size;
        remaining = length;
      }
      const count = Math.min(remaining, chunk.length - at);
      remaining -= count;
      at += count;
      if (!own) continue;
      passed = at;
      if (!take(chunk.subarray(at - count, at))) return;
    }
    pass();
  }

  stream.off('data', toSocket).on('data', onData);
  // After a bad frame `ws` reads no more.
  socket.once('error', stop);
}
