import { startOf } from '../common/json/long-strings.ts';
import type { Outcome } from './format.ts';

const MASK = '[masked]';

const MAX_STRING = 2000;
const MAX_NAME = 200;
const MAX_ITEMS = 100;
const MAX_DEPTH = 24;
/** About this many characters of one value are kept. */
const BUDGET = 32_000;

/** Names of headers and fields whose value is a secret wherever it stands. */
const SECRET =
  /authorization|^(set-)?cookie$|pass(w(or)?d|phrase|code)|^pwd$|secret|token$|(api|access|private)[-_]?key|^credentials?$|^authChallengeResponse$|^(user|prompt)Text$|headersText$|^binaryResponseHeaders$|^cookieLine$|^postData(Entries)?$/i;
const COOKIES = /cookies?$/i;
const USER_INFO = /(:\/\/)[^\s/?#"]{1,512}@/g;

/** Where a CDP call carries code, or the values for it. */
const CODE = /^(functionDeclaration|expression|source|arguments)$/;

const QUOTATION = /(, got |not JSON: ).*/s;
const TYPING = /^POST .*\/(value|keys|alert\/text)\/?$/;

/** Which further fields are secret in the parameters and result of `method`. */
export function secretFieldsOf(method: string, params?: unknown): RegExp | undefined {
  if (/cookie/i.test(method)) return /^value$/;

  if (TYPING.test(method)) return /^(text|value)$/;
  if (/^Input\.(dispatchKeyEvent|insertText|imeSetComposition)$/.test(method))
    return /text$|^key|code$|^(commands|location|modifiers|isKeypad)$/i;
  if (/^digitalCredentials\./i.test(method)) return /^response$/;
  const raw = /cdp[./]/.test(method) && isObject(params) && (params.method ?? params.cmd);
  if (typeof raw === 'string') return secretFieldsOf(raw);
  return holdsSecret(params) ? NO_FURTHER_FIELDS : undefined;
}

/** Says only that a command has secrets, which its CDP calls must not give away. */
const NO_FURTHER_FIELDS = /(?!)/;

/** A serialized object or map is a list of pairs, whose keys are plain or serialized strings. */
function isSecretPair(list: unknown[]): boolean {
  const key = isObject(list[0]) && list[0].type === 'string' ? list[0].value : list[0];
  return list.length === 2 && typeof key === 'string' && isSecretName(key);
}

const isSecretName = (name: string): boolean => name.length <= MAX_NAME && SECRET.test(name);

/** Unlike a copy, this looks at all of `value`. */
function holdsSecret(value: unknown): boolean {
  if (Array.isArray(value)) return isSecretPair(value) || value.some(holdsSecret);
  if (!isObject(value)) return false;
  if (typeof value.name === 'string' && 'value' in value && isSecretName(value.name)) return true;
  return Object.keys(value).some((key) => isSecretName(key) || holdsSecret(value[key]));
}

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Makes bounded copies of one exchange's values, with the secrets masked if `masking`. */
export class Redactor {
  readonly #masking: boolean;
  readonly #fields: (RegExp | undefined)[];
  #hadSecret = false;
  #budget = 0;

  /**
   * For a CDP call, `ofCommand` is `secretFieldsOf` the command that made it. A command's secrets lose their names when
   * they are written into code or passed to it, so such a call shows neither.
   */
  constructor(masking: boolean, ...[fields, ofCommand]: (RegExp | undefined)[]) {
    this.#masking = masking;
    this.#fields = [fields, ofCommand, ofCommand && CODE];
  }

  copy(value: unknown): unknown {
    this.#budget = BUDGET;
    return this.#copy(value, 0, false);
  }

  text(text: string): string {
    // The margin keeps the cut from falling inside a password.
    const head = startOf(text, 2 * MAX_STRING);
    const safe = this.#masking ? head.replace(USER_INFO, `$1${MASK}@`) : head;
    return text.length > MAX_STRING ? `${safe.slice(0, MAX_STRING)}… [cut: ${text.length} characters]` : safe;
  }

  outcome({ result, error }: Outcome, mayQuoteSecret = this.#hadSecret): Outcome {
    if (!error) return { result: this.copy(result) };
    // A refusal quotes the value that it refuses.
    const message = this.#masking && mayQuoteSecret ? error.message.replace(QUOTATION, `$1${MASK}`) : error.message;
    return { error: { code: error.code, message: this.text(message) } };
  }

  #copy(value: unknown, depth: number, inCookie: boolean): unknown {
    this.#budget -= typeof value === 'string' ? Math.min(value.length, MAX_STRING) + 4 : 4;
    if (typeof value === 'string') return this.text(value);
    if (typeof value !== 'object' || value === null) return value;
    if (depth === MAX_DEPTH) return `[cut: deeper than ${MAX_DEPTH} levels]`;

    if (Array.isArray(value)) {
      const items: unknown[] = [];
      const secret = this.#masking && isSecretPair(value);
      for (const item of value) {
        if (this.#full(items.length)) return [...items, `[cut: ${value.length} items]`];
        items.push(secret && items.length === 1 ? this.#mask() : this.#copy(item, depth + 1, inCookie));
      }
      return items;
    }

    const object = value as Record<string, unknown>;
    const keys = Object.keys(object);
    const entries: [string, unknown][] = [];
    for (const key of keys) {
      if (this.#full(entries.length)) return Object.fromEntries([...entries, ['…', `[cut: ${keys.length} keys]`]]);
      this.#budget -= key.length;
      const secret = this.#masking && object[key] != null && this.#isSecret(object, key, inCookie);
      entries.push([this.text(key), secret ? this.#mask() : this.#copy(object[key], depth + 1, COOKIES.test(key))]);
    }
    return Object.fromEntries(entries);
  }

  #isSecret(object: Record<string, unknown>, key: string, inCookie: boolean): boolean {
    if (this.#fields.some((fields) => fields?.test(key))) return true;
    // Of a whole cookie only the value is secret.
    if (key !== 'value')
      return SECRET.test(key) && !(key === 'cookie' && isObject(object.cookie) && 'name' in object.cookie);
    const { name, type } = object;
    return inCookie || type === 'keyDown' || type === 'keyUp' || (typeof name === 'string' && SECRET.test(name));
  }

  #full(count: number): boolean {
    return count === MAX_ITEMS || this.#budget < 0;
  }

  #mask(): string {
    this.#hadSecret = true;
    return MASK;
  }
}
