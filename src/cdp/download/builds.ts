import { arch, homedir } from 'node:os';
import { join } from 'node:path';

/** Chrome for Testing's build for one kind of machine. */
export interface Build {
  /** Its name in download addresses. */
  name: string;
  /** What comes before the version in the name of its folder in our cache. */
  prefix: string;
  /** The path of its program in the archive. */
  program: string[];
}

const MAC_APP = ['Google Chrome for Testing.app', 'Contents', 'MacOS', 'Google Chrome for Testing'];

const BUILDS: Record<string, [name: string, prefix: string, ...program: string[]]> = {
  'linux x64': ['linux64', 'linux', 'chrome'],
  'linux arm64': ['linux-arm64', 'linux_arm', 'chrome'],
  'darwin x64': ['mac-x64', 'mac', ...MAC_APP],
  'darwin arm64': ['mac-arm64', 'mac_arm', ...MAC_APP],
  'win32 ia32': ['win32', 'win32', 'chrome.exe'],
  'win32 x64': ['win64', 'win64', 'chrome.exe'],
  // Windows on Arm has no build of its own, and runs this one.
  'win32 arm64': ['win64', 'win64', 'chrome.exe'],
};

export function buildFor(platform: string = process.platform, processor = arch()): Build | undefined {
  const entry = BUILDS[`${platform} ${processor}`];
  if (!entry) return undefined;
  const [name, prefix, ...program] = entry;
  return { name, prefix, program: [`chrome-${name}`, ...program] };
}

/** Each downloaded browser has a folder here, which appears only when it is whole. */
export const cacheFolder = (): string =>
  join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'bidi-mapper', 'chrome');
