/** What differs between Linux, macOS and Windows in running a browser. */
import { type ChildProcess, execFile } from 'node:child_process';
import { promisify } from 'node:util';

const SWITCHES: Partial<Record<NodeJS.Platform, string[]>> = {
  // Chrome copies its app at each start and removes the copy only at a clean exit, while we kill it.
  darwin: ['--disable-features=MacAppCodeSignClone'],
  // Chrome under an administrator, and Edge under a compatibility layer, start themselves anew without our pipe.
  win32: ['--do-not-de-elevate', '--edge-skip-compat-layer-relaunch'],
};

export const platformSwitches = (platform = process.platform): string[] => SWITCHES[platform] ?? [];

/** Chromium makes a socket below its temporary folder, and a socket's path is limited to about 100 bytes. */
const MAX_TMPDIR_LENGTH = 58;

/** The variables that put the browser's temporary files into `folder`, so that they go with it even after a kill. */
export function temporaryVariables(folder: string, platform = process.platform): Record<string, string> {
  if (platform === 'win32') return { TEMP: folder, TMP: folder };
  if (Buffer.byteLength(folder) > MAX_TMPDIR_LENGTH) return {};
  return platform === 'darwin' ? { TMPDIR: folder, MAC_CHROMIUM_TMPDIR: folder } : { TMPDIR: folder };
}

/**
 * Whether to spawn the browser `detached`. Elsewhere that gives it a process group, which one signal ends whole and
 * a Ctrl-C for us does not reach. On Windows it would instead let the browser outlive us.
 */
export const hasProcessGroups = (platform = process.platform): boolean => platform !== 'win32';

/** Ends a browser with all its helper processes. Call it once: the id of an empty group can go to a stranger. */
export function killTree(child: ChildProcess, platform = process.platform): void {
  const { pid } = child;
  if (pid === undefined) return;
  if (!hasProcessGroups(platform)) {
    // Windows soon gives the id of a process that has exited to another. The helpers end with their parent.
    if (child.exitCode !== null || child.signalCode !== null) return;
    execFile('taskkill', ['/pid', String(pid), '/T', '/F'], { windowsHide: true }, (error) => error && child.kill());
    return;
  }
  try {
    process.kill(-pid, 'SIGKILL');
  } catch (error) {
    // The group is empty. macOS says EPERM for one that holds only zombies.
    if (!['ESRCH', 'EPERM'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}

/** Chrome's sandbox on Windows reads only what app containers may read, which in a user's own folders is nothing. */
export async function openToSandbox(folder: string, platform = process.platform): Promise<void> {
  if (platform !== 'win32') return;
  const grants = ['*S-1-15-2-1', '*S-1-15-2-2'].map((group) => `${group}:(OI)(CI)(RX)`);
  await promisify(execFile)('icacls', [folder, '/grant', ...grants], { windowsHide: true });
}

/**
 * Whether a browser that exited at its start found its profile locked. It then exits with code 21, or hands its
 * page to the browser that has the lock and exits with 0. Only on Linux and macOS does it print a reason.
 */
export const foundProfileLocked = (cause: string, output: string): boolean =>
  /exited with code (0|21)$/.test(cause) || /ProcessSingleton|profile appears to be in use/.test(output);
