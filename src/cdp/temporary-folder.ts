import { createHash } from 'node:crypto';
import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { hostname, tmpdir } from 'node:os';
import { join } from 'node:path';

/** Containers can share a folder but not their process ids, so a name says whose id it has. */
const PREFIX = `bidi-mapper-${createHash('sha256').update(hostname()).digest('hex').slice(0, 4)}-`;

const ours = new Set<string>();

/** Its name has our process id, so that a later run can tell when it was left behind. */
export async function createTemporaryFolder(parent = tmpdir()): Promise<string> {
  const path = await mkdtemp(join(parent, `${PREFIX}${process.pid}-`));
  ours.add(path);
  return path;
}

export async function removeFolder(path: string): Promise<void> {
  // A process that is being killed may still add a file, and on Windows still holds its files open.
  await rm(path, { recursive: true, force: true, maxRetries: 10 });
  ours.delete(path);
}

/** Removes the folders of runs that were killed. */
export async function removeStaleFolders(parent = tmpdir()): Promise<void> {
  // A folder that we may not list holds nothing that we could remove.
  const stale = (await readdir(parent).catch(() => [])).filter((name) => {
    const pid = name.startsWith(PREFIX) ? Number.parseInt(name.slice(PREFIX.length), 10) : NaN;
    // A restarted container gives us the id of the run before.
    return pid === process.pid ? !ours.has(join(parent, name)) : pid > 0 && !isRunning(pid);
  });
  await Promise.allSettled(stale.map((name) => removeFolder(join(parent, name))));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}
