import { chmod, mkdtemp, realpath } from 'node:fs/promises';
import { join, parse, resolve, sep } from 'node:path';
import { invalidArgument, unsupportedOperation } from '../bidi/errors.ts';
import type { Browser } from '../cdp/browser.ts';
import { CdpClosedError, CdpError, UnsupportedError } from '../cdp/errors.ts';
import { createTemporaryFolder, removeFolder } from '../cdp/temporary-folder.ts';
import { browserSeesFolder } from '../cdp/visibility.ts';
import type { SessionFiles } from '../mapper/options.ts';
import { type Config, trustsClients } from './options.ts';

/** No file system takes a longer path. */
const MAX_PATH_BYTES = process.platform === 'win32' ? 32_767 : 4095;

/** Follows links, also in a path whose end does not exist yet. It looks no further than the first part that is missing. */
async function realPathOf(path: string): Promise<string> {
  const { root } = parse(path);
  const parts = path.slice(root.length).split(sep);
  let real = root;
  for (const [index, part] of parts.entries()) {
    // Whatever keeps us from following a part keeps the browser from it too.
    const next = await realpath(join(real, part)).catch(() => undefined);
    if (next === undefined) return join(real, parts.slice(index).join(sep));
    real = next;
  }
  return real;
}

/** A download into an installed extension could replace the manifest that we have checked. */
const IN_EXTENSION = /[\\/]bidi-mapper-[^\\/]*[\\/]extension-/i;

const isWithin = (path: string, folder: string): boolean => (path + sep).startsWith(join(folder, sep));

/** A session's own folders, and the rules for every other path that its client names. */
export class Files implements SessionFiles {
  /** What folders have been made for. */
  readonly purposes = new Set<string>();
  readonly #config: Config;
  readonly #browser: Browser;
  /** The session's folder in the shared one, and in the system's temporary one. */
  readonly #folders = new Map<string | undefined, Promise<string>>();
  readonly #visible = new Map<string | undefined, Promise<boolean>>();
  #removed = false;

  constructor(config: Config, browser: Browser) {
    this.#config = config;
    this.#browser = browser;
  }

  async createFolder(purpose: string): Promise<string> {
    const { sharedDir } = this.#config;
    this.purposes.add(purpose);
    await this.#checkVisible(sharedDir, 'a folder of ours');
    const folder = await mkdtemp(join(await this.#folderIn(sharedDir), `${purpose}-`));
    // A browser in another container runs as another user. The name of the folder above keeps strangers out.
    if (sharedDir !== undefined) await chmod(folder, 0o777);
    return folder;
  }

  async check(path: string, forBrowser = true): Promise<void> {
    if (path.includes('\0')) throw invalidArgument('A path cannot hold a NUL character');
    if (Buffer.byteLength(path) > MAX_PATH_BYTES) throw invalidArgument(`A path has at most ${MAX_PATH_BYTES} bytes`);
    const { sharedDir } = this.#config;
    const real = await realPathOf(resolve(path));
    const shared = sharedDir !== undefined && isWithin(real, await realPathOf(resolve(sharedDir)));
    if (IN_EXTENSION.test(real) && !trustsClients(this.#config)) {
      throw invalidArgument(`Only a trusted client may use ${path}, in an extension's folder; see --trust-clients`);
    }
    if (!shared && !trustsClients(this.#config)) {
      const own = await this.#folders.get(undefined);
      if (own === undefined || !isWithin(real, await realpath(own))) {
        throw invalidArgument(
          `Only a trusted client may use ${path}, outside the upload and shared folders; see --trust-clients`,
        );
      }
    }
    if (forBrowser) await this.#checkVisible(shared ? sharedDir : undefined, path);
  }

  async remove(): Promise<void> {
    this.#removed = true;
    await Promise.allSettled([...this.#folders.values()].map(async (folder) => removeFolder(await folder)));
  }

  #folderIn(parent: string | undefined): Promise<string> {
    if (this.#removed) return Promise.reject(new Error('The session has ended'));
    const create = async (): Promise<string> => {
      const folder = await createTemporaryFolder(parent === undefined ? undefined : resolve(parent));
      if (!this.#browser.launched) await chmod(folder, 0o755);
      return folder;
    };
    if (!this.#folders.has(parent)) this.#folders.set(parent, create());
    return this.#folders.get(parent)!;
  }

  /** A browser that sees a folder which we have just made there sees the rest of that volume too. */
  async #checkVisible(parent: string | undefined, what: string): Promise<void> {
    if (this.#browser.launched) return;
    if (!this.#visible.has(parent)) {
      // A hosted browser may refuse the question. We then assume that it sees the folder.
      const ask = (folder: string) =>
        browserSeesFolder(this.#browser.connection, folder).catch((error: unknown) => {
          if (error instanceof CdpError || error instanceof CdpClosedError || error instanceof UnsupportedError)
            return true;
          throw error;
        });
      this.#visible.set(parent, this.#folderIn(parent).then(ask));
    }
    if (await this.#visible.get(parent)) return;
    throw unsupportedOperation(
      `The attached browser cannot see our files, so it cannot use ${what}. Mount one volume under the same path for both, name it with --shared-dir, and use paths in it.`,
    );
  }
}
