import { readdir, rm, stat } from 'node:fs/promises';
import { join, resolve } from 'node:path';

/** The names that `fileName` gives. No other file is ever removed. */
const OURS = /^\d{8}T\d{6}Z-[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}\.(jsonl|webm)$/;

/** The name of a session's trace or video. Names sort by time. */
export const fileName = (start: Date, session: string, extension: 'jsonl' | 'webm'): string =>
  `${start.toISOString().replace(/[-:]|\.\d+/g, '')}-${session}.${extension}`;

/** A folder may not be there yet, and another server that shares it may remove a file first. */
function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code === 'ENOENT') return undefined;
  throw error;
}

async function ourFiles(folder: string): Promise<{ path: string; size: number; written: number }[]> {
  const files = [];
  for (const name of (await readdir(folder).catch(unlessMissing)) ?? []) {
    const path = join(folder, name);
    const stats = OURS.test(name) ? await stat(path).catch(unlessMissing) : undefined;
    if (stats?.isFile()) files.push({ path, size: stats.size, written: stats.mtimeMs });
  }
  return files;
}

/** Removes our oldest files until those in `folders` fit into `maxBytes`. Returns their paths. */
export async function removeOldest(
  folders: string[],
  maxBytes: number,
  spare: (path: string) => boolean,
): Promise<string[]> {
  const files = (await Promise.all([...new Set(folders.map((folder) => resolve(folder)))].map(ourFiles))).flat();
  let bytes = files.reduce((sum, { size }) => sum + size, 0);
  const removed = [];
  for (const { path, size } of files.sort((a, b) => a.written - b.written || a.path.localeCompare(b.path))) {
    if (bytes <= maxBytes) break;
    if (spare(path)) continue;
    await rm(path, { force: true });
    bytes -= size;
    removed.push(path);
  }
  return removed;
}
