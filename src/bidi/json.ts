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

/** `JSON.parse` for a client's text, within the limits above. */
export function parseJson(text: string): unknown {
  if (text.length > 2 * MAX_DEPTH) checkShape(text);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new JsonError(`The message is not JSON: ${messageOf(error)}`);
  }
}

function checkShape(text: string): void {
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
  if (deepest > MAX_DEPTH) throw new JsonError(`The message is nested more than ${MAX_DEPTH} levels deep`, id);
  if (values > MAX_VALUES) throw new JsonError(`The message has more than ${MAX_VALUES} values`, id);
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
