import type { Protocol } from 'devtools-protocol';
import type { Network } from 'webdriver-bidi-protocol';
import { unsupportedOperation } from '../../../bidi/errors.ts';
import { deserializeBytes, serializeBytes, textOf } from './bytes.ts';

/** A header whose value has one character per byte. */
export type Header = readonly [name: string, value: string];

const NON_ASCII = /[\x80-\uffff]/;
export const isAscii = (text: string): boolean => !NON_ASCII.test(text);

export const toByteString = (text: string): string => (isAscii(text) ? text : Buffer.from(text).toString('latin1'));
export const fromByteString = (bytes: string): string =>
  isAscii(bytes) ? bytes : Buffer.from(bytes, 'latin1').toString();

/** `name` is in lower case. */
export const valuesOf = (headers: readonly Header[], name: string): string[] =>
  headers.filter(([other]) => other.toLowerCase() === name).map(([, value]) => value);

export const without = (headers: readonly Header[], name: string): Header[] =>
  headers.filter(([other]) => other.toLowerCase() !== name);

/** One header of each name: the last one. */
export const lastOfEach = (headers: readonly Header[]): Header[] => [
  ...new Map(headers.map((header) => [header[0].toLowerCase(), header])).values(),
];

/** CDP joins repeated headers with line breaks. */
export function fromCdpHeaders(headers: Protocol.Network.Headers): Header[] {
  const list: Header[] = [];
  for (const [name, values] of Object.entries(headers))
    for (const value of values.split('\n')) list.push([name, value]);
  return list;
}

/** The characters that windows-1252 has for the bytes 0x80 to 0x9f. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** CDP reads the headers of a response, and those of a request on the wire, as windows-1252. */
export const fromWireHeaders = (headers: Protocol.Network.Headers): Header[] =>
  fromCdpHeaders(headers).map(([name, value]) => [
    name,
    value.replace(/[\u0100-\uffff]/g, (character) => String.fromCharCode(0x80 + WINDOWS_1252.indexOf(character))),
  ]);

/** It reads all others as UTF-8. */
export const fromUtf8Headers = (headers: readonly Header[]): Header[] =>
  headers.map(([name, value]) => [name, toByteString(value)]);

export const toFetchHeaders = (headers: readonly Header[]): Protocol.Fetch.HeaderEntry[] =>
  headers.map(([name, value]) => ({ name, value: fromByteString(value) }));

export const deserializeHeader = ({ name, value }: Network.Header): Header => [
  name,
  deserializeBytes(value).toString('latin1'),
];

/** https://w3c.github.io/webdriver-bidi/#serialize-header */
export const serializeHeader = ([name, value]: Header): Network.Header => ({
  name,
  value: isAscii(value) ? { type: 'string', value } : serializeBytes(Buffer.from(value, 'latin1')),
});

/** As HTTP/1.1 writes them. */
export const sizeOfHeaders = (headers: readonly Header[]): number =>
  headers.reduce((size, [name, value]) => size + name.length + value.length + ': \r\n'.length, 0);

/** The network stack owns these, and fails a request that brings its own. */
const RESERVED =
  /^(host|connection|keep-alive|content-length|te|trailer|transfer-encoding|upgrade|cookie2|set-cookie|proxy-.*)$/i;

export const cannotSend = (name: string, reason: string): Error =>
  unsupportedOperation(`Chromium cannot send the header ${name}: ${reason}`);

/** A client's request header, if Chromium can send it. */
export function requestHeader(header: Network.Header): Header {
  if (RESERVED.test(header.name)) throw cannotSend(header.name, 'the network stack reserves it');
  if (textOf(header.value) === undefined) throw cannotSend(header.name, 'its value is not UTF-8');
  return deserializeHeader(header);
}

/** Chromium keeps only the last request header of a name, so repeated ones go as the list that they stand for. */
export function combine(headers: readonly Header[]): Header[] {
  const combined = new Map<string, Header>();
  for (const [name, value] of headers) {
    const key = name.toLowerCase();
    const earlier = combined.get(key)?.[1];
    combined.set(key, [name, earlier === undefined ? value : earlier + (key === 'cookie' ? '; ' : ', ') + value]);
  }
  return [...combined.values()];
}

/** https://w3c.github.io/webdriver-bidi/#extract-challenges */
export function extractChallenges(status: number, headers: readonly Header[]): Network.AuthChallenge[] | undefined {
  if (status !== 401 && status !== 407) return undefined;
  const challenges: Network.AuthChallenge[] = [];
  for (const value of valuesOf(headers, status === 401 ? 'www-authenticate' : 'proxy-authenticate')) {
    // Commas separate both the challenges and their parameters. An unclosed quote runs to the end, or the rest of the
    // header would be scanned again from each later quote.
    for (const item of value.match(/(?:"(?:\\.|[^"\\])*"?|[^,"])+/gs) ?? []) {
      const [, scheme, parameter = ''] = /^(?:([^\s=]+)(?:\s+(?![\s=])|$))?(.*)$/s.exec(item.trim())!;
      if (scheme !== undefined) challenges.push({ scheme, realm: '' });
      const realm = /^realm\s*=\s*(?!\s)(?:"((?:\\.|[^"\\])*)|(.*))/is.exec(parameter);
      const challenge = challenges.at(-1);
      if (realm && challenge) challenge.realm = fromByteString(realm[2] ?? realm[1]!.replace(/\\(.)/g, '$1'));
    }
  }
  return challenges;
}
