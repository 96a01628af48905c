import { accessSync, constants, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { posix, win32 } from 'node:path';
import { downloadedBrowsers } from './install.ts';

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

/** What Chrome's other channels are called on each system. */
const CHANNELS = {
  beta: { linux: 'beta', darwin: 'Beta', win32: 'Beta' },
  dev: { linux: 'unstable', darwin: 'Dev', win32: 'Dev' },
  canary: { linux: 'canary', darwin: 'Canary', win32: 'SxS' },
};

export type Channel = keyof typeof CHANNELS;
export const CHANNEL_NAMES = Object.keys(CHANNELS) as Channel[];

const macApps = (...apps: string[]): string[] =>
  apps.flatMap((app) => ['', homedir()].map((at) => `${at}/Applications/${app}.app/Contents/MacOS/${app}`));

const windowsApps = (env: NodeJS.ProcessEnv, ...apps: [folder: string, program: string][]): string[] =>
  apps.flatMap(([folder, program]) =>
    [env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA].flatMap((at) =>
      at ? win32.join(at, folder, 'Application', program) : [],
    ),
  );

/** Where a browser may be, the most wanted first. */
export function browserCandidates(platform: NodeJS.Platform, env: NodeJS.ProcessEnv): string[] {
  const onPath = PROGRAMS.flatMap((name) => placesOf(name, platform, env));
  if (platform === 'darwin')
    return [...macApps('Google Chrome', 'Chromium', 'Google Chrome for Testing', 'Microsoft Edge'), ...onPath];
  if (platform !== 'win32') return [...onPath, '/opt/google/chrome/chrome', '/opt/microsoft/msedge/msedge'];
  return [
    ...windowsApps(env, ['Google/Chrome', 'chrome.exe'], ['Chromium', 'chrome.exe'], ['Microsoft/Edge', 'msedge.exe']),
    ...onPath,
  ];
}

/** Where Chrome of that channel may be. */
export function channelCandidates(channel: Channel, platform: NodeJS.Platform, env: NodeJS.ProcessEnv): string[] {
  const names = CHANNELS[channel];
  if (platform === 'darwin') return macApps(`Google Chrome ${names.darwin}`);
  if (platform === 'win32') return windowsApps(env, [`Google/Chrome ${names.win32}`, 'chrome.exe']);
  return [...placesOf(`google-chrome-${names.linux}`, platform, env), `/opt/google/chrome-${names.linux}/chrome`];
}

/** An installed browser, or else one that we have downloaded. */
export async function findBrowser(): Promise<string | undefined> {
  return browserCandidates(process.platform, process.env).find(isProgram) ?? downloadedBrowsers()[0]?.program;
}

/** The program that a path, or a name on `PATH`, stands for. */
export function resolveProgram(name: string): string {
  const path = placesOf(name, process.platform, process.env).find(isProgram);
  if (!path) throw new Error(`There is no browser at ${name}`);
  return path;
}

/** The files that a path or a name may mean. */
export function placesOf(name: string, platform: NodeJS.Platform, env: NodeJS.ProcessEnv): string[] {
  const paths = platform === 'win32' ? win32 : posix;
  // What Finder shows as a program is a folder.
  if (platform === 'darwin' && /\.app\/?$/.test(name))
    return [paths.join(name, 'Contents/MacOS', paths.basename(name, '.app'))];
  const file = platform === 'win32' && !/\.exe$/i.test(name) ? `${name}.exe` : name;
  if (/[/\\]/.test(file)) return [file];
  // Windows allows quotes around a folder of `PATH`.
  const folders = (env.PATH ?? '').split(paths.delimiter).map((folder) => folder.replace(/^"(.*)"$/, '$1'));
  return folders.filter(Boolean).map((folder) => paths.join(folder, file));
}

export function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    // Whatever keeps us from looking at it would keep us from running it.
    return false;
  }
}
