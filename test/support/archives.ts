import { createHash, generateKeyPairSync } from 'node:crypto';
import { crc32, deflateRawSync } from 'node:zlib';

/** Little-endian fields, each `[bytes, value]`. */
function pack(...fields) {
  return Buffer.concat(
    fields.map(([bytes, value]) => {
      const buffer = Buffer.alloc(bytes);
      buffer.writeUIntLE(value, 0, bytes);
      return buffer;
    }),
  );
}

/**
 * Makes a zip file, even one that no library would. A value is a file's content,
 * or `{ content, mode, size, flags, stored }`, where `size` is what the entry claims.
 */
export function zip(files) {
  const [bodies, directory] = [[], []];
  let offset = 0;
  for (const [path, value] of Object.entries<any>(files)) {
    const {
      content = '',
      mode = 0o100644,
      flags = 0,
      stored = false,
      size,
    } = typeof value === 'string' || Buffer.isBuffer(value) ? { content: value } : value;
    const [name, plain] = [Buffer.from(path), Buffer.from(content)];
    const data = stored ? plain : deflateRawSync(plain);
    const common = pack(
      [2, 20],
      [2, flags],
      [2, stored ? 0 : 8],
      [4, 0],
      [4, crc32(plain)],
      [4, data.length],
      [4, size ?? plain.length],
      [2, name.length],
      [2, 0],
    );
    bodies.push(pack([4, 0x04034b50]), common, name, data);
    directory.push(pack([4, 0x02014b50], [2, 0x0314]), common, pack([6, 0], [2, 0], [2, mode], [4, offset]), name);
    offset += 4 + common.length + name.length + data.length;
  }
  const [listing, count] = [Buffer.concat(directory), Object.keys(files).length];
  const end = pack([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...bodies, listing, end]);
}

const varint = (value) => (value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))]);
const field = (number, bytes) =>
  Buffer.concat([Buffer.from([...varint(number * 8 + 2), ...varint(bytes.length)]), bytes]);
const newKey = () =>
  generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({ type: 'spki', format: 'der' });

/** Wraps a zip file as an unsigned CRX file. Version 3 gets a store's key before the author's. */
export function crx(archive, version = 3) {
  const key = newKey();
  const hash = createHash('sha256').update(key).digest().subarray(0, 16);
  const proofs = Buffer.concat([field(2, field(1, newKey())), field(2, field(1, key)), field(10_000, field(1, hash))]);
  const header =
    version === 2 ? [pack([4, key.length], [4, 3]), key, Buffer.from('sig')] : [pack([4, proofs.length]), proofs];
  return {
    id: hash.toString('hex').replace(/./g, (digit) => 'abcdefghijklmnop'[parseInt(digit, 16)]),
    bytes: Buffer.concat([Buffer.from('Cr24'), pack([4, version]), ...header, archive]),
  };
}

/** The files of an extension that sets `data-extension` on every page's root element. */
export const extensionFiles = (mark = 'ran', script = 'js/mark.js') => ({
  'manifest.json': JSON.stringify({
    manifest_version: 3,
    name: 'Marker',
    version: '1.0',
    content_scripts: [{ matches: ['<all_urls>'], js: [script], run_at: 'document_start' }],
  }),
  [script]: `document.documentElement.dataset.extension = ${JSON.stringify(mark)}`,
});
