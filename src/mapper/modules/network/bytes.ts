import { isUtf8 } from 'node:buffer';
import type { Network } from 'webdriver-bidi-protocol';

/** https://w3c.github.io/webdriver-bidi/#deserialize-protocol-bytes */
export function deserializeBytes({ type, value }: Network.BytesValue): Buffer {
  return Buffer.from(value, type === 'string' ? 'utf8' : 'base64');
}

/** https://w3c.github.io/webdriver-bidi/#serialize-protocol-bytes */
export function serializeBytes(bytes: Buffer): Network.BytesValue {
  return isUtf8(bytes)
    ? { type: 'string', value: bytes.toString() }
    : { type: 'base64', value: bytes.toString('base64') };
}

/** The bytes as text, or `undefined` if they are not UTF-8: a CDP string cannot carry those. */
export function textOf(bytes: Network.BytesValue): string | undefined {
  const { type, value } = bytes.type === 'string' ? bytes : serializeBytes(deserializeBytes(bytes));
  return type === 'string' ? value : undefined;
}
