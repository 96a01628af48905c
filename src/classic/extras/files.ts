import { readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../../bidi/errors.ts';
import { quote } from '../../bidi/parse.ts';
import { unzip } from '../../mapper/index.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { FileReply } from '../file-reply.ts';
import type { ClassicSession } from '../session.ts';
import { zipFile } from './zip.ts';

/** With `POST se/files` a download travels whole, as base64 in one reply. */
const MAX_DOWNLOAD_BYTES = 256 * 2 ** 20;

/** The names under which Chromium keeps a download until it is complete. */
const UNFINISHED = /\.crdownload$|^\.(com\.google\.Chrome|org\.chromium\.Chromium)\./;

const downloadFolders = new WeakMap<ClassicSession, string>();

/** The `se:downloadsEnabled` capability. */
export async function enableDownloads(session: ClassicSession): Promise<void> {
  const destinationFolder = await session.mapper.session.options.files.createFolder('downloads');
  await session.mapper.run('browser.setDownloadBehavior', {
    downloadBehavior: { type: 'allowed', destinationFolder },
  });
  downloadFolders.set(session, destinationFolder);
}

async function downloads(session: ClassicSession): Promise<{ folder: string; names: string[] }> {
  const folder = downloadFolders.get(session);
  if (folder === undefined) {
    const message = 'Downloads are kept only with the capability se:downloadsEnabled, and no download folder in prefs';
    throw new ClassicError('unsupported operation', message);
  }
  const entries = await readdir(folder, { withFileTypes: true });
  return {
    folder,
    names: entries.flatMap((entry) => (entry.isFile() && !UNFINISHED.test(entry.name) ? entry.name : [])),
  };
}

/** The client's name must be one of the list, so that it cannot lead out of the folder. */
async function download(session: ClassicSession, name: string): Promise<FileReply> {
  const { folder, names } = await downloads(session);
  if (!names.includes(name)) throw new ClassicError('invalid argument', `No download is named ${quote(name)}`);
  const path = join(folder, name);
  return new FileReply(path, (await stat(path)).size);
}

/** Unpacks one file or folder where the browser can reach it, and gives its path. */
const upload = withBody(z.object({ file: z.string() }), async ({ mapper: { session } }, { file }) => {
  const folder = await session.options.files.createFolder('upload');
  try {
    await unzip(Buffer.from(file, 'base64'), folder, session.lifetime.signal);
    const [name, ...others] = await readdir(folder);
    if (name === undefined || others.length > 0) throw new Error('it must hold exactly one file or folder');
    return join(folder, name);
  } catch (error) {
    await rm(folder, { recursive: true, force: true });
    // A full disk or a missing right is not the client's mistake.
    if (error instanceof Error && 'code' in error && /^E(NOSPC|DQUOT|ACCES|ROFS|IO|MFILE)$/.test(String(error.code)))
      throw error;
    throw new ClassicError('invalid argument', `body.file cannot be unpacked: ${messageOf(error)}`);
  }
});

/** https://www.selenium.dev/documentation/webdriver/drivers/remote_webdriver/ */
export const fileEndpoints: Endpoints = {
  'POST /se/file': upload,
  'POST /file': upload,

  'GET /se/files': async (session) => {
    const { folder, names } = await downloads(session);
    const describe = async (name: string): Promise<object> => {
      const { birthtimeMs, mtimeMs, size } = await stat(join(folder, name));
      return { name, creationTime: Math.floor(birthtimeMs), lastModifiedTime: Math.floor(mtimeMs), size };
    };
    return { names, files: await Promise.all(names.map(describe)) };
  },

  'GET /se/files/:name': (session, _body, name) => download(session, name),

  'POST /se/files': withBody(z.object({ name: z.string() }), async (session, { name }) => {
    const { path, size } = await download(session, name);
    if (size > MAX_DOWNLOAD_BYTES) {
      throw new ClassicError(
        'unsupported operation',
        `The download ${name} is larger than 256 MB; use GET se/files/NAME`,
      );
    }
    return { filename: name, contents: (await zipFile(name, await readFile(path))).toString('base64') };
  }),

  'DELETE /se/files': async (session) => {
    const { folder, names } = await downloads(session);
    await Promise.all(names.map((name) => rm(join(folder, name), { force: true })));
  },
};
