import { isUtf8 } from 'node:buffer';
import { createWriteStream } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Entry, ZipFile } from 'yauzl';
import { quote } from '../../../bidi/parse.ts';
import { openCrx } from './crx.ts';

export const MAX_BYTES = 2 ** 30;
const MAX_FILES = 50_000;
const MANIFEST = 'manifest.json';

/** The kind of file, in the Unix mode that is the upper half of an entry's attributes. */
const [KIND_MASK, SYMBOLIC_LINK] = [0o170000, 0o120000];
const UTF8_NAME_FLAG = 0x800;
/** What file managers add. Chromium refuses `__MACOSX`, as it does every name that starts with an underscore. */
const LITTER = /(^|\/)(__MACOSX|\.DS_Store|\._[^/]*|Thumbs\.db|desktop\.ini)(\/|$)/;

/** Unpacks a zip or CRX file into the empty `folder`, with its manifest at the top. */
export async function unpackExtension(archive: Buffer, folder: string, signal: AbortSignal): Promise<void> {
  const { zip: bytes, publicKey } = openCrx(archive);
  await unzip(bytes, folder, signal, withoutWrapper);
  if (publicKey) await addKey(join(folder, MANIFEST), publicKey);
}

/** Unpacks the files that `select` keeps into the empty `folder`. All is checked before the first write. */
export async function unzip(
  bytes: Buffer,
  folder: string,
  signal: AbortSignal,
  select = (files: Map<string, Entry>) => files,
): Promise<void> {
  const { default: yauzl } = await import('yauzl');
  const zip = await yauzl.fromBufferPromise(bytes, { decodeStrings: false }).catch((error: Error) => {
    throw new Error(`it is not a zip or CRX file (${error.message})`);
  });
  // macOS writes UTF-8 names without saying so.
  const nameOf = ({ generalPurposeBitFlag: flags, fileNameRaw: raw, extraFields }: Entry): string =>
    yauzl.getFileNameLowLevel(isUtf8(raw) ? flags | UTF8_NAME_FLAG : flags, raw, extraFields, false);
  const files = select(await listFiles(zip, nameOf));

  for (const name of foldersOf(files.keys())) await mkdir(join(folder, name), { recursive: true });
  for (const [name, entry] of files) {
    try {
      // The stream fails if it is longer than its entry says.
      await pipeline(await zip.openReadStreamPromise(entry), createWriteStream(join(folder, name)), { signal });
    } catch (error) {
      throw new Error(`${quote(name)} cannot be unpacked: ${(error as Error).message}`, { cause: error });
    }
  }
}

async function listFiles(zip: ZipFile, nameOf: (entry: Entry) => string): Promise<Map<string, Entry>> {
  const files = new Map<string, Entry>();
  let [count, bytes] = [0, 0];
  // Folders have entries too.
  if (zip.entryCount > 2 * MAX_FILES) throw new Error(`it has more than ${MAX_FILES} files`);
  for await (const entry of zip.eachEntry()) {
    const name = nameOf(entry);
    const parts = name.split('/').filter((part) => part !== '' && part !== '.');
    if (/^(\/|[a-z]:)|\0/i.test(name) || parts.includes('..'))
      throw new Error(`the entry ${quote(name)} escapes the folder`);
    if (((entry.externalFileAttributes >>> 16) & KIND_MASK) === SYMBOLIC_LINK)
      throw new Error(`the entry ${quote(name)} is a link`);
    if (name.endsWith('/') || parts.length === 0 || LITTER.test(name)) continue;
    if (entry.isEncrypted()) throw new Error(`the entry ${quote(name)} needs a password`);
    if (++count > MAX_FILES) throw new Error(`it has more than ${MAX_FILES} files`);
    if ((bytes += entry.uncompressedSize) > MAX_BYTES) throw new Error('it is larger than 1 GB when unpacked');
    files.set(parts.join('/'), entry);
  }
  return files;
}

/** Zipping a folder, and not its content, puts everything one level down. */
function withoutWrapper(files: Map<string, Entry>): Map<string, Entry> {
  if (files.has(MANIFEST)) return files;
  const [manifest, ...others] = [...files.keys()].filter((name) => name.slice(name.indexOf('/')) === `/${MANIFEST}`);
  if (manifest === undefined || others.length > 0)
    throw new Error(`it has no ${MANIFEST} at the top or in one top folder`);
  const prefix = manifest.slice(0, -MANIFEST.length);
  return new Map(
    [...files].filter(([name]) => name.startsWith(prefix)).map(([name, entry]) => [name.slice(prefix.length), entry]),
  );
}

function foldersOf(names: Iterable<string>): Set<string> {
  const folders = new Set<string>();
  for (const name of names) {
    for (let folder = dirname(name); folder !== '.' && !folders.has(folder); folder = dirname(folder))
      folders.add(folder);
    if (folders.size > MAX_FILES) throw new Error(`it has more than ${MAX_FILES} folders`);
  }
  return folders;
}

/** A manifest may start with a byte-order mark and comments, so it is no JSON to us. */
const MANIFEST_START = /^(?:\xEF\xBB\xBF)?(?:\s|\/\/[^\n]*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*\{/;
const MAX_START_BYTES = 65_536;

/** With its key an unpacked extension keeps the id that it has when packed. A key of its own comes later, and wins. */
async function addKey(path: string, publicKey: Buffer): Promise<void> {
  const manifest = await readFile(path);
  const at = MANIFEST_START.exec(manifest.toString('latin1', 0, MAX_START_BYTES))?.[0].length;
  if (at === undefined) return;
  await writeFile(path, [manifest.subarray(0, at), `"key":"${publicKey.toString('base64')}",`, manifest.subarray(at)]);
}
