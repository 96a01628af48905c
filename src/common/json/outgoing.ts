import { LARGE, SLICE } from './incoming.ts';
import { piecesOf } from './long-strings.ts';

/** A message as JSON: a small one as text, a large one as slices that are written when they are asked for. */
export type JsonText = string | Iterable<string>;

/** Roughly what a number, or a member's punctuation, takes. */
const VALUE_LENGTH = 8;

/** `JSON.stringify` for plain data of any size. A large value must not change until it has been written. */
export function toJsonText(value: object): JsonText {
  if (lengthUpTo(value, LARGE) <= LARGE) return JSON.stringify(value);
  return { [Symbol.iterator]: () => slicesOf(value, SLICE) };
}

/** About the length of the value's JSON. It stops counting beyond `limit`. */
function lengthUpTo(value: unknown, limit: number): number {
  if (typeof value === 'string') return value.length + VALUE_LENGTH;
  let length = VALUE_LENGTH;
  if (typeof value !== 'object' || value === null) return length;
  if (Array.isArray(value)) {
    for (let i = 0; i < value.length && length <= limit; i++) length += lengthUpTo(value[i], limit - length);
    return length;
  }
  for (const key in value) {
    length += key.length + lengthUpTo((value as Record<string, unknown>)[key], limit - length);
    if (length > limit) break;
  }
  return length;
}

/** Together, the slices are JSON for the same value as that of `JSON.stringify(value)`. */
export function* slicesOf(value: unknown, size: number): Generator<string, void> {
  let slice = '';
  for (const part of partsOf(value, size)) {
    if ((slice += part).length < size) continue;
    yield slice;
    slice = '';
  }
  if (slice) yield slice;
}

function* partsOf(value: unknown, size: number): Generator<string, void> {
  if (typeof value === 'string') yield* stringParts(value, size);
  else if (typeof value !== 'object' || value === null || 'toJSON' in value) yield JSON.stringify(value) ?? 'null';
  else if (Array.isArray(value)) yield* arrayParts(value, size);
  else {
    let separator = '{';
    for (const key of Object.keys(value)) {
      const member = (value as Record<string, unknown>)[key];
      const text =
        member !== undefined && lengthUpTo(member, size) > size ? '' : (JSON.stringify(member) as string | undefined);
      if (text === undefined) continue;
      yield `${separator}${JSON.stringify(key)}:${text}`;
      if (text === '') yield* partsOf(member, size);
      separator = ',';
    }
    yield separator === '{' ? '{}' : '}';
  }
}

function* stringParts(text: string, size: number): Generator<string, void> {
  yield '"';
  // The halves of a surrogate pair that is cut are written as two escapes, which a reader puts together again.
  for (const piece of piecesOf(text, size)) yield JSON.stringify(piece).slice(1, -1);
  yield '"';
}

/** Runs of small items are written natively. */
function* arrayParts(items: unknown[], size: number): Generator<string, void> {
  yield '[';
  for (let from = 0, to = 0; from < items.length; from = to) {
    for (let room = size; to < items.length; to++) {
      room -= lengthUpTo(items[to], room);
      if (room < 0) break;
    }
    if (from > 0) yield ',';
    if (to > from) yield JSON.stringify(items.slice(from, to)).slice(1, -1);
    else yield* partsOf(items[to++], size);
  }
  yield ']';
}

/** Where an `Outbox` writes. */
export interface Sink {
  whole(text: string): void;
  /** One slice of a large message. */
  slice(bytes: Buffer, last: boolean): void;
}

/** Writes messages in order. A large one takes one turn of the event loop for each slice, and those behind it wait. */
export class Outbox {
  readonly #sink: Sink;
  #waiting: (JsonText | (() => void))[] = [];
  #busy = false;

  constructor(sink: Sink) {
    this.#sink = sink;
  }

  /** A function in the place of a message is called when its turn comes. */
  send(message: JsonText | (() => void)): void {
    if (this.#busy) this.#waiting.push(message);
    else if (typeof message === 'string') this.#sink.whole(message);
    else if (typeof message === 'function') message();
    else {
      this.#busy = true;
      const slices = message[Symbol.iterator]();
      this.#writeSlices(slices, slices.next().value as string);
    }
  }

  #writeSlices(slices: Iterator<string>, slice: string): void {
    const next = slices.next();
    // Node would encode all the strings that wait for a socket in one step.
    this.#sink.slice(Buffer.from(slice), next.done === true);
    if (!next.done) return void setImmediate(() => this.#writeSlices(slices, next.value));
    const waiting = this.#waiting;
    [this.#waiting, this.#busy] = [[], false];
    for (const message of waiting) this.send(message);
  }
}
