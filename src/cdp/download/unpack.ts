import { createWriteStream } from 'node:fs';
import { mkdir, symlink } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import yauzl, { type Entry, type Options, type ZipFile } from 'yauzl';

const [FILE_TYPE, LINK] = [0o170000, 0o120000];

/** Unpacks a browser's archive with its programs' modes and, for macOS, its links. */
export async function unpack(archive: string, folder: string): Promise<void> {
  // yauzl refuses names that lead out of the folder.
  const zip = await promisify<string, Options, ZipFile>(yauzl.open)(archive, { autoClose: false });
  try {
    const entries: Entry[] = [];
    await new Promise((resolve, reject) => {
      zip.on('entry', (entry: Entry) => entries.push(entry));
      zip.on('end', resolve).on('error', reject);
    });
    const read = promisify<Entry, Readable>(zip.openReadStream.bind(zip));
    const links: [target: string, path: string][] = [];
    for (const entry of entries) {
      const [path, mode] = [join(folder, entry.fileName), entry.externalFileAttributes >>> 16];
      const isFolder = entry.fileName.endsWith('/');
      await mkdir(isFolder ? path : dirname(path), { recursive: true });
      if (isFolder) continue;
      if ((mode & FILE_TYPE) === LINK) links.push([await text(await read(entry)), path]);
      else await pipeline(await read(entry), checked(entry), createWriteStream(path, { mode: mode & 0o777 || 0o644 }));
    }
    // Links come last and lead only downwards, so that nothing is written through one to another place.
    for (const [target, path] of links) {
      if (isAbsolute(target) || target.split(/[/\\]/).includes('..')) throw new Error(`a link leads to ${target}`);
      await symlink(target, path);
    }
  } finally {
    zip.close();
  }
}

/** yauzl does not compare checksums, and a download may have been pieced together. */
const checked = (entry: Entry) =>
  async function* (chunks: AsyncIterable<Buffer>) {
    let sum = 0;
    for await (const chunk of chunks) {
      sum = crc32(chunk, sum);
      yield chunk;
    }
    if (sum !== entry.crc32) throw new Error(`${entry.fileName} is damaged`);
  };
