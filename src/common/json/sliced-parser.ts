import { rememberPieces } from './long-strings.ts';

export interface JsonLimits {
  maxDepth: number;
  /** Counted as commas and opening brackets. */
  maxValues: number;
}

/** The text is beyond one of its `JsonLimits`. */
export class JsonLimitError extends Error {
  constructor(readonly limit: keyof JsonLimits) {
    super(`The JSON text exceeds ${limit}`);
  }
}

type Container = Record<string | number, unknown>;

/** An array or object whose closing bracket has not come yet. */
interface Open {
  isArray: boolean;
  /** Its members so far. It gets them at a cut. */
  value?: Container;
  awaitsKey: boolean;
  /** Its last key, and where that stands in the text if it has come since the last cut. */
  key?: string;
  keyStart: number;
  keyEnd: number;
}

const [QUOTE, BACKSLASH, COMMA, LETTER_U] = [0x22, 0x5c, 0x2c, 0x75];
const [OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
/** What `#escape` is right after a backslash. Otherwise it counts the hexadecimal digits to come. */
const AFTER_BACKSLASH = 5;

const opened = (isArray: boolean): Open => ({ isArray, awaitsKey: !isArray, keyStart: -1, keyEnd: -1 });

/**
 * `JSON.parse` for a text that arrives bit by bit, so that no step takes long. The text is cut before a comma or within
 * a string. Each slice is made valid JSON by reopening what was open at its start and closing what is open at its end,
 * is parsed natively, and is merged into the value so far: `[[1,2|,3],4]` becomes `[[1,2]]` and `[[0,3],4]`.
 */
export class SlicedParser {
  readonly #limits: JsonLimits;
  readonly #sliceLength: number;
  /** Stands for the key of the member that a slice continues. No sender can know it. */
  readonly #continued = String(Math.random());
  /** The whole text is read as the one item of this list. */
  readonly #root: unknown[] = [];
  readonly #open: Open[] = [{ ...opened(true), value: this.#root as unknown as Container }];
  #openAtCut = [...this.#open];
  #prefix = '[0,';
  /** What has been scanned since the last cut. */
  #text = '';
  #inString: 'key' | 'value' | undefined;
  #escape = 0;
  #values = 0;
  /** The string in which the last cut fell. */
  #cutString: { holder: Container; key: string | number; pieces: string[]; ended: boolean } | undefined;

  constructor(limits: JsonLimits, sliceLength: number) {
    this.#limits = limits;
    this.#sliceLength = sliceLength;
  }

  /** Throws a `SyntaxError` or a `JsonLimitError`, after which the parser is of no more use. */
  write(chunk: string): void {
    let from = 0;
    for (;;) {
      const at = this.#scan(chunk, from);
      this.#text += chunk.slice(from, at);
      if (at === chunk.length) return;
      this.#cut();
      from = at;
    }
  }

  end(): unknown {
    if (this.#inString || this.#open.length > 1) throw new SyntaxError('Unexpected end of JSON input');
    this.#cut();
    if (this.#root.length !== 1) throw new SyntaxError('Expected one value');
    return this.#root[0];
  }

  /** Follows the brackets and quotes, up to the place of the next cut or the end of `chunk`. */
  #scan(chunk: string, from: number): number {
    const offset = this.#text.length - from;
    const due = this.#sliceLength - offset;
    const open = this.#open;
    let at = from;
    while (at < chunk.length) {
      if (this.#inString) {
        at = this.#scanString(chunk, at, this.#inString === 'value' ? due : Infinity);
        if (at === chunk.length || chunk.charCodeAt(at) !== QUOTE || this.#escape > 0) return at;
        if (this.#inString === 'key') open.at(-1)!.keyEnd = offset + at + 1;
        if (this.#cutString) this.#cutString.ended = true;
        this.#inString = undefined;
        at++;
        continue;
      }
      const code = chunk.charCodeAt(at);
      if (code === QUOTE) {
        const inner = open.at(-1)!;
        this.#inString = inner.awaitsKey ? 'key' : 'value';
        if (inner.awaitsKey) inner.keyStart = offset + at;
        inner.awaitsKey = false;
      } else if (code === COMMA) {
        if (at >= due) return at;
        const inner = open.at(-1)!;
        inner.awaitsKey = !inner.isArray;
        this.#count();
      } else if (code === OPEN_ARRAY || code === OPEN_OBJECT) {
        if (open.push(opened(code === OPEN_ARRAY)) - 1 > this.#limits.maxDepth) throw new JsonLimitError('maxDepth');
        this.#count();
      } else if (code === CLOSE_ARRAY || code === CLOSE_OBJECT) {
        if (open.length === 1) throw new SyntaxError('Unexpected closing bracket');
        open.pop();
      }
      at++;
    }
    return at;
  }

  /** Stops at the closing quote, or outside an escape once `due` is reached. */
  #scanString(chunk: string, from: number, due: number): number {
    let escape = this.#escape;
    let at = from;
    for (; at < chunk.length; at++) {
      const code = chunk.charCodeAt(at);
      if (escape === AFTER_BACKSLASH) escape = code === LETTER_U ? 4 : 0;
      else if (escape > 0) escape--;
      else if (code === QUOTE || at >= due) break;
      else if (code === BACKSLASH) escape = AFTER_BACKSLASH;
    }
    this.#escape = escape;
    return at;
  }

  #count(): void {
    if (++this.#values > this.#limits.maxValues) throw new JsonLimitError('maxValues');
  }

  #cut(): void {
    const [open, text] = [this.#open, this.#text];
    const closing = open.map(({ isArray }) => (isArray ? ']' : '}')).reverse();
    this.#merge(JSON.parse(`${this.#prefix}${text}${this.#inString ? '"' : ''}${closing.join('')}`) as Container);

    let last: { holder: Container; key: string | number } | undefined;
    for (const level of open) {
      const holder = (level.value ??= last!.holder[last!.key] as Container);
      if (level.keyStart >= 0) level.key = JSON.parse(text.slice(level.keyStart, level.keyEnd)) as string;
      level.keyStart = -1;
      const key = level.isArray ? (holder.length as number) - 1 : level.key;
      if (key === undefined || key === -1) throw new SyntaxError('Unexpected comma');
      last = { holder, key };
    }
    if (this.#inString) this.#cutString ??= { ...last!, pieces: [last!.holder[last!.key] as string], ended: false };

    const opening = open.map(({ isArray }) => (isArray ? '[' : `{"${this.#continued}":`));
    this.#prefix = opening.join('') + (this.#inString ? '"' : '0');
    this.#openAtCut = [...open];
    this.#text = '';
  }

  /** At each reopened level, the slice's first member continues what we have, and the others are new. */
  #merge(slice: Container): void {
    const levels = this.#openAtCut;
    const parts = [slice];
    for (const { isArray } of levels) parts.push(parts.at(-1)![isArray ? 0 : this.#continued] as Container);
    this.#continueString(parts.at(-1));
    levels.forEach(({ isArray, value }, depth) => {
      const part = parts[depth]!;
      if (isArray) for (let i = 1; i < (part.length as number); i++) (value as unknown as unknown[]).push(part[i]);
      else for (const key of Object.keys(part)) if (key !== this.#continued) define(value!, key, part[key]);
    });
  }

  #continueString(piece: unknown): void {
    if (!this.#cutString) return;
    const { holder, key, pieces, ended } = this.#cutString;
    pieces.push(piece as string);
    if (!ended) return;
    // Unlike `join`, `+` copies nothing.
    const text = pieces.reduce((all, next) => all + next);
    define(holder, key, text);
    if (pieces.length > 2) rememberPieces(holder, text, pieces);
    this.#cutString = undefined;
  }
}

/** An assignment to `__proto__` would set the prototype. */
function define(holder: Container, key: string | number, value: unknown): void {
  Object.defineProperty(holder, key, { value, enumerable: true, writable: true, configurable: true });
}
