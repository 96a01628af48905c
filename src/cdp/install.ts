import { existsSync, readdirSync } from 'node:fs';
import { mkdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { Lifetime } from '../common/lifetime.ts';
import { type Build, buildFor, cacheFolder } from './download/builds.ts';
import type { Transfer } from './download/transfer.ts';
import { openToSandbox } from './platform.ts';
import { createTemporaryFolder, removeFolder, removeStaleFolders } from './temporary-folder.ts';
import { hideSecrets } from './url-secrets.ts';

const VERSIONS_AT = 'https://googlechromelabs.github.io/chrome-for-testing';
const ARCHIVES_AT = 'https://storage.googleapis.com/chrome-for-testing-public';
const FULL_VERSION = /^\d+(\.\d+){3}$/;

/** The browsers that we have downloaded, the newest first. */
export function downloadedBrowsers(): { version: string; program: string }[] {
  const build = buildFor();
  if (!build || !existsSync(cacheFolder())) return [];
  return readdirSync(cacheFolder())
    .filter((name) => name.startsWith(`${build.prefix}-`))
    .map((name) => ({
      version: name.slice(build.prefix.length + 1),
      program: join(cacheFolder(), name, ...build.program),
    }))
    .filter(({ program }) => existsSync(program))
    .sort((a, b) => b.version.localeCompare(a.version, 'en', { numeric: true }));
}

/**
 * Downloads Chrome for Testing, unless we have that version, and returns its path. `wanted` is a channel such as
 * `stable`, a whole version, or the start of one.
 */
export async function installBrowser(mirror?: string, wanted = 'stable', owner = new Lifetime()): Promise<string> {
  const lifetime = owner.child();
  const mirrorUrl = mirror ? URL.parse(mirror) : undefined;
  const at = (home: string, path: string): URL => {
    const url = new URL(mirrorUrl ?? home);
    return Object.assign(url, { pathname: `${url.pathname.replace(/\/$/, '')}/${path}` });
  };
  try {
    if (mirrorUrl === null) throw new Error('the mirror is no URL');
    const build = buildFor();
    if (!build) throw new Error(`there is no build for ${process.platform} on ${process.arch}`);
    const transfer = new (await import('./download/transfer.ts')).Transfer(lifetime);
    const version = FULL_VERSION.test(wanted)
      ? wanted
      : await versionAt(transfer, at(VERSIONS_AT, `LATEST_RELEASE_${wanted.toUpperCase()}`));
    const folder = join(cacheFolder(), `${build.prefix}-${version}`);
    const program = join(folder, ...build.program);
    if (!existsSync(program))
      await download(transfer, at(ARCHIVES_AT, `${version}/${build.name}/chrome-${build.name}.zip`), build, folder);
    return program;
  } catch (error) {
    const { message, code } = error as NodeJS.ErrnoException;
    const cause = (mirrorUrl ? hideSecrets(message, mirrorUrl) : message).replace(/\s+/g, ' ') || code;
    throw new Error(`Could not download Chrome for Testing (${cause}). Install Chrome or Chromium, or use --browser.`);
  } finally {
    lifetime.end(new Error('The download is over'));
  }
}

async function versionAt(transfer: Transfer, url: URL): Promise<string> {
  const version = (await transfer.text(url)).trim();
  if (!/^\d+(\.\d+)+$/.test(version)) throw new Error(`${url.origin}${url.pathname} holds no version`);
  return version;
}

/** Each run works in a folder of its own and renames the result, so it needs no lock and leaves no half browser. */
async function download(transfer: Transfer, url: URL, build: Build, folder: string): Promise<void> {
  await mkdir(cacheFolder(), { recursive: true });
  await removeStaleFolders(cacheFolder());
  const work = await createTemporaryFolder(cacheFolder());
  const [archive, unpacked] = [join(work, 'archive.zip'), join(work, 'unpacked')];
  const isWhole = (at: string): boolean => existsSync(join(at, ...build.program));
  try {
    await transfer.save(url, archive, progressLine());
    await (await import('./download/unpack.ts')).unpack(archive, unpacked);
    if (!isWhole(unpacked)) throw new Error(`the archive has no ${build.program.join('/')}`);
    await openToSandbox(unpacked);
    if (existsSync(folder) && !isWhole(folder)) await removeFolder(folder);
    await rename(unpacked, folder).catch((error: unknown) => {
      // Another run was quicker.
      if (!isWhole(folder)) throw error;
    });
  } finally {
    await removeFolder(work);
  }
}

function progressLine(): (part: number) => void {
  let shown: number | undefined;
  return (part) => {
    const percent = Math.floor(part * 100);
    if (percent === shown || !process.stderr.isTTY) return;
    shown = percent;
    process.stderr.write(`\rDownloading Chrome for Testing: ${percent}%${percent === 100 ? '\n' : ''}`);
  };
}
