import type { LargeMessage } from '../common/json/incoming.ts';
import { JsonLimitError, type JsonLimits } from '../common/json/sliced-parser.ts';
import { BidiError, messageOf } from './errors.ts';

/** Chromium itself reads JSON no deeper than 300. */
export const MAX_DEPTH = 256;
/** A message of tiny values takes many times its size in memory once it is parsed. */
export const MAX_VALUES = 2_000_000;

/** A message that was not parsed. `id` is its top-level id, where that could be read all the same. */
export class JsonError extends BidiError {
  constructor(
    message: string,
    readonly id: number | null = null,
  ) {
    super('invalid argument', message);
  }
}

const [QUOTE, BACKSLASH, COMMA] = [0x22, 0x5c, 0x2c];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];

export const CLIENT_LIMITS: JsonLimits = { maxDepth: MAX_DEPTH, maxValues: MAX_VALUES };

const BEYOND = {
  maxDepth: `The message is nested more than ${MAX_DEPTH} levels deep`,
  maxValues: `The message has more than ${MAX_VALUES} values`,
};

/** An id that stands behind `params`. */
const LAST_ID = /"id"\s*:\s*(\d{1,15})\s*(?:,\s*"method"\s*:\s*"[^"]*"\s*)?\}\s*$/;

/** `JSON.parse` for a client's message, within the limits above. */
export function parseJson(message: string | LargeMessage): unknown {
  if (typeof message !== 'string') return valueOf(message);
  if (message.length > 2 * MAX_DEPTH) {
    const { id, deepest, values } = shapeOf(message);
    if (deepest > MAX_DEPTH) throw new JsonError(BEYOND.maxDepth, id);
    if (values > MAX_VALUES) throw new JsonError(BEYOND.maxValues, id);
  }
  try {
    return JSON.parse(message);
  } catch (error) {
    throw new JsonError(`The message is not JSON: ${messageOf(error)}`);
  }
}

function valueOf(message: LargeMessage): unknown {
  if ('value' in message) return message.value;
  const { error, head, tail } = message;
  if (!(error instanceof JsonLimitError)) throw new JsonError(`The message is not JSON: ${error.message}`);
  const lastId = LAST_ID.exec(tail)?.[1];
  throw new JsonError(BEYOND[error.limit], shapeOf(head).id ?? (lastId === undefined ? null : Number(lastId)));
}

function shapeOf(text: string): { id: number | null; deepest: number; values: number } {
  let [depth, deepest, values] = [0, 0, 0];
  let id: number | null = null;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      const match =
        depth === 1 && text.startsWith('"id"', at) && /^\s*:\s*(\d{1,15})\s*[,}]/.exec(text.slice(at + 4, at + 64));
      if (match) id = Number(match[1]);
      at = endOfString(text, at);
    } else if (code === OPEN_ARRAY || code === OPEN_OBJECT) {
      deepest = Math.max(deepest, ++depth);
      values++;
    } else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) depth--;
    else if (code === COMMA) values++;
  }
  return { id, deepest, values };
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let before = end - 1;
    while (text.charCodeAt(before) === BACKSLASH) before--;
    if ((end - before) % 2 === 1) return end;
  }
  return text.length;
}

export const isJsonObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
