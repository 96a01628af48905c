import { accessSync, constants, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { downloadedBrowser } from './install.ts';

/** The headless shell comes last, because it has no extensions. */
const PROGRAMS = [
  'google-chrome-stable',
  'google-chrome',
  'chromium',
  'chromium-browser',
  'chrome',
  'microsoft-edge-stable',
  'microsoft-edge',
  'msedge',
  'chrome-headless-shell',
  'chromium-headless-shell',
  'headless-shell',
];

/** Where a browser may be, the most wanted first. */
export function browserCandidates(platform: NodeJS.Platform, env: NodeJS.ProcessEnv): string[] {
  const onPath = PROGRAMS.flatMap((name) => searchPath(platform === 'win32' ? `${name}.exe` : name, env));
  if (platform === 'darwin') {
    const apps = ['Google Chrome', 'Chromium', 'Google Chrome for Testing', 'Microsoft Edge'];
    const folders = ['/Applications', join(homedir(), 'Applications')];
    return [...apps.flatMap((app) => folders.map((at) => `${at}/${app}.app/Contents/MacOS/${app}`)), ...onPath];
  }
  if (platform === 'win32') {
    const apps = [
      'Google\\Chrome\\Application\\chrome',
      'Chromium\\Application\\chrome',
      'Microsoft\\Edge\\Application\\msedge',
    ];
    const folders = [env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA].filter(Boolean);
    return [...apps.flatMap((app) => folders.map((at) => `${at}\\${app}.exe`)), ...onPath];
  }
  return [...onPath, '/opt/google/chrome/chrome', '/opt/microsoft/msedge/msedge'];
}

/** An installed browser, or else one that we have downloaded. */
export async function findBrowser(): Promise<string | undefined> {
  return browserCandidates(process.platform, process.env).find(isProgram) ?? (await downloadedBrowser());
}

/** The program that a path, or a name on `PATH`, stands for. */
export function resolveProgram(name: string): string {
  const path = (/[/\\]/.test(name) ? [name] : searchPath(name, process.env)).find(isProgram);
  if (!path) throw new Error(`There is no browser at ${name}`);
  return path;
}

function searchPath(name: string, env: NodeJS.ProcessEnv): string[] {
  return (env.PATH ?? '')
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => join(folder, name));
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
