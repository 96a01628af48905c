import type { Script } from 'webdriver-bidi-protocol';
import { invalidArgument } from '../../../bidi/errors.ts';
import { channelExpression } from './channel.ts';

/** https://tc39.es/ecma262/#sec-date-time-string-format */
const DATE_TIME = /^(\d{4}|[+-]\d{6})(-\d\d(-\d\d)?)?(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

export const isReference = (value: Script.LocalValue): value is Script.RemoteReference =>
  'sharedId' in value || 'handle' in value;

/**
 * Writes a local value as a JavaScript expression. Literals need none of the built-ins that a page can
 * replace, and all text goes through `JSON.stringify`, so it stays text.
 * `refer` gives the name under which the expression can reach a handle or a node.
 * https://w3c.github.io/webdriver-bidi/#deserialize-local-value
 */
export function toExpression(local: Script.LocalValue, refer: (reference: Script.RemoteReference) => string): string {
  if (isReference(local)) return refer(local);
  const write = (value: Script.LocalValue | string): string =>
    typeof value === 'string' ? toLiteral(value) : toExpression(value, refer);
  switch (local.type) {
    case 'undefined':
      return 'void 0';
    case 'null':
      return 'null';
    case 'string':
      return write(local.value);
    case 'boolean':
    case 'number':
      return Object.is(local.value, -0) ? '-0' : String(local.value);
    case 'bigint':
      return `${checked(() => BigInt(local.value), 'an integer', local.value)}n`;
    case 'date': {
      const valid = DATE_TIME.test(local.value) && !Number.isNaN(Date.parse(local.value));
      if (!valid) throw invalidArgument(`Expected a date in ISO format, got ${write(local.value)}`);
      return `new Date(${write(local.value)})`;
    }
    case 'regexp': {
      const { pattern, flags = '' } = local.value;
      checked(() => new RegExp(pattern, flags), 'a regular expression', `/${pattern}/${flags}`);
      return `new RegExp(${write(pattern)},${write(flags)})`;
    }
    case 'array':
      return `[${local.value.map(write).join()}]`;
    case 'set':
      return `new Set([${local.value.map(write).join()}])`;
    case 'map':
      return `new Map([${local.value.map(([key, value]) => `[${write(key)},${write(value)}]`).join()}])`;
    case 'object':
      // A computed key makes an own property even of `__proto__`.
      return `({${local.value.map(([key, value]) => `[${write(key)}]:${write(value)}`).join()}})`;
    case 'channel':
      return channelExpression(local.value);
  }
}

/** JSON leaves two line separators as they are, which would shift the line numbers of an exception. */
const toLiteral = (text: string): string =>
  JSON.stringify(text).replace(/[\u2028\u2029]/g, (separator) => `\\u${separator.charCodeAt(0).toString(16)}`);

function checked<T>(make: () => T, expected: string, text: string): T {
  try {
    return make();
  } catch {
    throw invalidArgument(`Expected ${expected}, got ${JSON.stringify(text)}`);
  }
}
