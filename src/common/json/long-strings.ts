/**
 * V8 keeps a string that was put together with `+` as its pieces, and copies them into one block as soon as anything
 * looks at a character. For 100 MB that stops every session for a third of a second. So we remember the pieces of a
 * string that we have read, and a string that only passes through is written from them.
 */

interface LongString {
  text: string;
  pieces: string[];
}

/** A string cannot be a weak key, so its entry lives as long as the object in which it arrived. */
const holders = new WeakMap<object, LongString[]>();
/** By length: to tell apart two strings of one length, V8 would copy both. */
const newest = new Map<number, WeakRef<LongString>>();
const forget = new FinalizationRegistry<number>((length) => newest.get(length)?.deref() ?? newest.delete(length));

export function rememberPieces(holder: object, text: string, pieces: string[]): void {
  const entry = { text, pieces };
  if (!holders.get(holder)?.push(entry)) holders.set(holder, [entry]);
  newest.set(text.length, new WeakRef(entry));
  forget.register(entry, text.length);
}

/** The text in order, in pieces of about `size` characters. One can end between the halves of a surrogate pair. */
export function* piecesOf(text: string, size: number): Generator<string, void> {
  const entry = newest.get(text.length)?.deref();
  if (entry?.text === text) yield* entry.pieces;
  else for (let at = 0; at < text.length; at += size) yield text.slice(at, at + size);
}

/** Like `text.slice(0, length)`, but cheap for a long string too. */
export function startOf(text: string, length: number): string {
  if (text.length <= length) return text;
  let start = '';
  for (const piece of piecesOf(text, length)) if ((start += piece).length >= length) break;
  return start.slice(0, length);
}
