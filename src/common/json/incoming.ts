import { isUtf8 } from 'node:buffer';
import { JsonLimitError, type JsonLimits, SlicedParser } from './sliced-parser.ts';

/** A message of up to this many bytes or characters is parsed or written in one step, which is the fastest way. */
export const LARGE = 2 ** 20;
/** A larger one is handled in slices of about this size, between which other sessions get their turn. */
export const SLICE = 2 ** 18;
/** How much is kept of either end of a large message. */
const END_LENGTH = 512;

export interface MessageLimits extends JsonLimits {
  maxBytes: number;
}

/** A message that was parsed as it came. If that failed, its two ends can still tell whom to answer. */
export type LargeMessage = { value: unknown } | { error: Error; head: string; tail: string };

export class TooLargeError extends Error {}

/** Gathers one JSON message from chunks of bytes. A small one stays text, and a large one is parsed on the way. */
export class IncomingJson {
  size = 0;
  /** Whether all of it has been UTF-8. */
  wellFormed = true;
  readonly #limits: MessageLimits;
  #text = '';
  /** The first bytes of a character whose others are yet to come. */
  #held: Buffer | undefined;
  #parser: SlicedParser | undefined;
  #error: Error | undefined;
  #head = '';
  #tail = '';

  constructor(limits: MessageLimits) {
    this.#limits = limits;
  }

  write(chunk: Buffer): void {
    this.size += chunk.length;
    const bytes = this.#held ? Buffer.concat([this.#held, chunk]) : chunk;
    const whole = wholeCharacters(bytes);
    this.#held = whole < bytes.length ? bytes.subarray(whole) : undefined;
    this.#decode(bytes.subarray(0, whole));
  }

  end(): string | LargeMessage {
    if (this.#held) this.#decode(this.#held);
    if (!this.#parser && !this.#error) return this.#text;
    let value: unknown;
    this.#attempt((parser) => (value = parser.end()));
    return this.#error ? { error: this.#error, head: this.#head, tail: this.#tail } : { value };
  }

  #decode(bytes: Buffer): void {
    this.wellFormed &&= isUtf8(bytes);
    const text = this.#text + bytes.toString();
    const { maxBytes } = this.#limits;
    if (this.size <= Math.min(LARGE, maxBytes)) {
      this.#text = text;
      return;
    }
    this.#text = '';
    this.#head ||= text.slice(0, END_LENGTH);
    this.#tail = (this.#tail + text.slice(-END_LENGTH)).slice(-END_LENGTH);
    if (this.size > maxBytes && !(this.#error instanceof TooLargeError)) {
      this.#fail(new TooLargeError(`larger than ${maxBytes / 2 ** 20} MB`));
    }
    this.#attempt((parser) => parser.write(text));
  }

  #attempt(step: (parser: SlicedParser) => void): void {
    try {
      if (!this.#error) step((this.#parser ??= new SlicedParser(this.#limits, SLICE)));
    } catch (error) {
      if (!(error instanceof SyntaxError || error instanceof JsonLimitError)) throw error;
      this.#fail(error);
    }
  }

  #fail(error: Error): void {
    this.#error = error;
    this.#parser = undefined;
  }
}

/** The length of `bytes` without a last UTF-8 character that is cut off. */
function wholeCharacters(bytes: Buffer): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    const byte = bytes[bytes.length - back]!;
    if (byte < 0x80) break;
    // A character's first byte has as many leading ones as the character has bytes.
    if (byte >= 0xc0) return Math.clz32(~byte << 24) > back ? bytes.length - back : bytes.length;
  }
  return bytes.length;
}
