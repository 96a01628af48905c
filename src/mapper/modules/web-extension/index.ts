import { cp, lstat, readFile, realpath, rm, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { WebExtension } from 'webdriver-bidi-protocol';
import { BidiError, messageOf, unsupportedOperation } from '../../../bidi/errors.ts';
import { quote } from '../../../bidi/parse.ts';
import { Install, Uninstall } from '../../../bidi/schemas/web-extension.ts';
import { CdpClosedError, CdpError, UnsupportedError } from '../../../cdp/errors.ts';
import { command, type Module } from '../../command.ts';
import { ignoreGone } from '../../model/gone.ts';
import type { Session } from '../../model/objects.ts';
import { PageError } from '../../model/page-function.ts';
import { MAX_BYTES, unpackExtension } from './archive.ts';
import { withholdFileAccess } from './file-access.ts';
import { DeveloperMode } from './settings-page.ts';
import { loadAndStart } from './worker.ts';

/** https://infra.spec.whatwg.org/#forgiving-base64-decode */
function decodeBase64(value: string): Buffer {
  let text = value.replace(/[\t\n\f\r ]+/g, '');
  if (text.length % 4 === 0) text = text.slice(0, -2) + text.slice(-2).replace(/==?$/, '');
  if (text.length % 4 === 1 || /[^A-Za-z0-9+/]/.test(text)) throw new Error('the value is not base64');
  return Buffer.from(text, 'base64');
}

async function readArchive(path: string): Promise<Buffer> {
  const stats = await stat(path);
  if (!stats.isFile()) throw new Error(`${path} is not a file; a folder has the type "path"`);
  if (stats.size > MAX_BYTES) throw new Error(`${path} is larger than 1 GB`);
  return readFile(path);
}

async function copyExtension(from: string, to: string): Promise<void> {
  const filter = async (path: string): Promise<boolean> => {
    if ((await lstat(path)).isSymbolicLink()) throw new Error(`${path} is a link`);
    return true;
  };
  await cp(await realpath(from), to, { recursive: true, filter });
}

function toInstallError(error: unknown): unknown {
  if (error instanceof BidiError || error instanceof CdpClosedError || error instanceof UnsupportedError) return error;
  if (error instanceof CdpError && (error.unknownMethod || error.reason.includes('Method not available'))) {
    return unsupportedOperation(
      'This browser cannot install extensions. The headless shell has none, and an older Chrome takes them only when we launch it.',
    );
  }
  const cause = error instanceof CdpError ? error.reason : messageOf(error);
  return new BidiError('invalid web extension', `The extension cannot be installed: ${cause}`);
}

/** The extensions that a session has installed. */
class Extensions {
  readonly #session: Session;
  /** For each id, the folder into which we unpacked it, if any. */
  readonly #installed = new Map<string, string | undefined>();

  constructor(session: Session) {
    this.#session = session;
    if (session.browser.launched) return;
    session.undo.add(() => Promise.allSettled([...this.#installed.keys()].map((id) => this.uninstall(id))));
  }

  /** https://w3c.github.io/webdriver-bidi/#command-webExtension-install */
  async install(data: WebExtension.ExtensionData): Promise<string> {
    this.#session.browser.abilities.require('extensions');
    const { files, trusted } = this.#session.options;
    let folder: string | undefined;
    try {
      if (data.type !== 'base64') {
        if (data.path === '') throw new Error('the path is empty');
        await files.check(data.path, data.type === 'path');
      }
      if (data.type === 'path') {
        if (!(await stat(data.path)).isDirectory())
          throw new Error(`${data.path} is not a folder; a file has the type "archivePath"`);
        if (trusted) return await this.#start(resolve(data.path), undefined);
        folder = await files.createFolder('extension');
        await copyExtension(data.path, folder);
      } else {
        const archive = data.type === 'base64' ? decodeBase64(data.value) : await readArchive(data.path);
        folder = await files.createFolder('extension');
        await unpackExtension(archive, folder, this.#session.lifetime.signal);
      }
      const path = folder;
      if (!trusted) await withholdFileAccess(this.#session, path, () => this.#load(path, path));
      return await this.#start(path, path);
    } catch (error) {
      // The stand-in of an untrusted client's extension may be loaded. The error to report is the first one.
      const loaded = [...this.#installed].filter(([, own]) => own && own === folder);
      await Promise.allSettled(loaded.map(([id]) => this.uninstall(id)));
      await remove(folder);
      throw toInstallError(error);
    }
  }

  /** https://w3c.github.io/webdriver-bidi/#command-webExtension-uninstall */
  async uninstall(id: string): Promise<void> {
    try {
      await this.#session.cdp.send('Extensions.uninstall', { id });
    } catch (error) {
      if (!(error instanceof CdpError && (error.unknownMethod || error.reason.includes('could not find')))) throw error;
      throw new BidiError('no such web extension', `No extension has the id ${quote(id)}`);
    }
    const folder = this.#installed.get(id);
    this.#installed.delete(id);
    await remove(folder);
  }

  async #start(path: string, folder: string | undefined): Promise<string> {
    const session = this.#session;
    // Where a policy forbids developer mode, all but reloading works.
    await session
      .state(DeveloperMode)
      .turnOn()
      .catch((error: unknown) => error instanceof PageError || ignoreGone(error));
    return loadAndStart(session, path, () => this.#load(path, folder));
  }

  async #load(path: string, folder: string | undefined): Promise<string> {
    // To Chromium every user context but the default one is incognito.
    const { id } = await this.#session.cdp.send('Extensions.loadUnpacked', { path, enableInIncognito: true });
    // With extensions turned off, Chromium still answers with an id. An older one has no list to check.
    const listed = await this.#session.cdp.send('Extensions.getExtensions').catch((error: unknown) => {
      if (!(error instanceof CdpError && error.unknownMethod)) throw error;
      return undefined;
    });
    if (listed?.extensions.every((extension) => extension.id !== id)) {
      throw unsupportedOperation('Extensions are turned off in this browser, by --disable-extensions or a policy');
    }
    // An extension with a key replaces its earlier self.
    const replaced = this.#installed.get(id);
    this.#installed.set(id, folder);
    if (replaced !== folder) await remove(replaced);
    return id;
  }
}

/** What cannot be removed now goes with the session's folder. */
async function remove(folder: string | undefined): Promise<void> {
  if (folder !== undefined) await Promise.allSettled([rm(folder, { recursive: true, force: true })]);
}

export const webExtensionModule = {
  commands: {
    'webExtension.install': command(Install, async (session, { extensionData }) => ({
      extension: await session.state(Extensions).install(extensionData),
    })),

    'webExtension.uninstall': command(Uninstall, (session, { extension }) =>
      session.state(Extensions).uninstall(extension),
    ),
  },
} satisfies Module;
