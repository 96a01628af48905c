import { execFile } from 'node:child_process';
import { readdir, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { promisify } from 'node:util';
import type { Lifetime } from '../common/lifetime.ts';
import { browserCandidates, CHANNEL_NAMES, channelCandidates, isProgram } from './find.ts';
import { downloadedBrowsers, installBrowser } from './install.ts';

/** Chrome for Testing has no older builds. */
const OLDEST_DOWNLOAD = 113;
const VERSION_MS = 10_000;

/** The version of a program, without starting a browser. `undefined` if it does not tell. */
export async function versionOfProgram(program: string, platform = process.platform): Promise<string | undefined> {
  // On Windows `--version` opens a window. A folder or a manifest beside the program is named after its version.
  const asking =
    platform === 'win32'
      ? readdir(dirname(program))
      : promisify(execFile)(program, ['--version'], { timeout: VERSION_MS }).then(({ stdout }) => [stdout]);
  const versions = (await asking.catch(() => [])).flatMap((text) => /(?<!\d)\d+(\.\d+){3}/.exec(text)?.[0] ?? []);
  // An update that waits for a restart has a folder too, so the one that runs is the oldest.
  return versions.sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))[0];
}

/** Finds or downloads the browser that a `browserVersion` asks for. */
export class BrowserVersions {
  readonly #mirror: string | undefined;
  readonly #lifetime: Lifetime;
  /** By program. A browser can be updated while we run, and then has another time. */
  readonly #known = new Map<string, { changed: number; version: Promise<string | undefined> }>();
  /** Sessions that ask at one time share a download, and a channel stays at one version while we run. */
  readonly #downloads = new Map<string, Promise<string>>();

  constructor(mirror: string | undefined, lifetime: Lifetime) {
    this.#mirror = mirror;
    this.#lifetime = lifetime;
  }

  /** The program for `wanted`, or `undefined` where the usual one is to be tried. It rejects if a download fails. */
  async programFor(wanted: string, usual: string): Promise<string | undefined> {
    const { platform, env } = process;
    const channel = CHANNEL_NAMES.find((name) => name === wanted);
    if (channel) return channelCandidates(channel, platform, env).find(isProgram) ?? this.#download(channel);
    if (!/^\d+(\.\d+){0,3}$/.test(wanted)) return undefined;

    const fits = (version: string | undefined): boolean => `${version}.`.startsWith(`${wanted}.`);
    const usualVersion = await this.#versionOf(usual);
    if (usualVersion === undefined || fits(usualVersion)) return undefined;
    const installed = [
      ...browserCandidates(platform, env),
      ...CHANNEL_NAMES.flatMap((name) => channelCandidates(name, platform, env)),
    ];
    for (const program of installed.filter(isProgram)) if (fits(await this.#versionOf(program))) return program;
    const downloaded = downloadedBrowsers().find(({ version }) => fits(version));
    if (downloaded) return downloaded.program;
    // Versions are published by their first part or their first three, and the second part is always 0.
    return Number.parseInt(wanted) < OLDEST_DOWNLOAD ? undefined : this.#download(wanted.replace(/^(\d+)\.0$/, '$1'));
  }

  async #versionOf(program: string): Promise<string | undefined> {
    const { ctimeMs: changed } = await stat(program);
    if (this.#known.get(program)?.changed !== changed)
      this.#known.set(program, { changed, version: versionOfProgram(program) });
    return this.#known.get(program)?.version;
  }

  #download(wanted: string): Promise<string> {
    let download = this.#downloads.get(wanted);
    if (!download) {
      download = installBrowser(this.#mirror, wanted, this.#lifetime);
      this.#downloads.set(wanted, download);
      download.catch(() => this.#downloads.delete(wanted));
    }
    return download;
  }
}
