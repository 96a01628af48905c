import { randomUUID } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { BidiError } from '../../../bidi/errors.ts';
import type { CdpConnection } from '../../../cdp/connection.ts';
import { CdpError } from '../../../cdp/errors.ts';
import { inHiddenPage } from '../../../cdp/hidden-page.ts';
import type { CdpSession } from '../../../cdp/session.ts';
import type { Lifetime } from '../../../common/lifetime.ts';
import { Queue } from '../../../common/queue.ts';
import type { Session } from '../../model/objects.ts';
import { callInTarget } from '../../model/page-function.ts';
import { type HeaderRule, prepare, replaceRules } from './header-extension.page.ts';

const MANIFEST = {
  manifest_version: 3,
  name: 'bidi-mapper extra headers',
  version: '1',
  // Only `chrome.debugger` tells the tab id of a CDP target.
  permissions: ['declarativeNetRequest', 'debugger'],
  host_permissions: ['<all_urls>'],
  // A client can open these two by name, and must find no `chrome.*` there. Our own page has a secret name.
  sandbox: { pages: ['manifest.json', '_generated_background_page.html'] },
};

/** One for each browser, however many sessions share it. `undefined` where it cannot be installed. */
const installed = new WeakMap<CdpConnection, Promise<HeaderExtension | undefined>>();

/**
 * An extension of ours whose `declarativeNetRequest` rules add headers. Chromium applies those after the CORS check
 * and without asking us, so they cause no preflight and cost no round trip. It has no worker; a hidden page drives it.
 */
export class HeaderExtension {
  readonly #page: CdpSession;
  readonly #queue = new Queue();
  readonly #ruleIds = new WeakMap<object, number[]>();
  #lastRuleId = 0;

  private constructor(
    readonly id: string,
    page: CdpSession,
    /** Ends when the extension or its page goes, and its rules with it. */
    readonly lifetime: Lifetime,
  ) {
    this.#page = page;
  }

  /** The extension in the session's browser, installed now if need be and if possible. */
  static async obtain(session: Session): Promise<HeaderExtension | undefined> {
    const { abilities, whole, connection: own } = session.browser;
    const connection = whole ?? own;
    if (!abilities.has('headerRules')) return undefined;
    if (!installed.has(connection) && (await wouldEndSharedWorker(connection))) return undefined;
    if (!installed.has(connection)) {
      const installing = HeaderExtension.#install(session, connection).catch((error: unknown) => {
        // Extensions may be turned off, or an attached browser may not see our files.
        if (error instanceof CdpError || (error instanceof BidiError && !session.lifetime.ended)) {
          session.options.logger.debug({ err: error }, 'Extra headers will pause each request');
          return undefined;
        }
        // The next session that shares the browser tries again.
        installed.delete(connection);
        if (!session.lifetime.ended) throw error;
        return undefined;
      });
      installed.set(connection, installing);
    }
    const extension = await installed.get(connection);
    return extension?.lifetime.ended ? undefined : extension;
  }

  static async #install(session: Session, connection: CdpConnection): Promise<HeaderExtension | undefined> {
    const { root } = connection;
    const folder = await session.options.files.createFolder('headers');
    try {
      const [path, pageName] = [join(folder, randomUUID()), `${randomUUID()}.html`];
      await mkdir(path);
      await writeFile(join(path, 'manifest.json'), JSON.stringify(MANIFEST));
      await writeFile(join(path, pageName), '');
      const { id } = await root.send('Extensions.loadUnpacked', { path, enableInIncognito: true });
      const lifetime = connection.lifetime.child();
      lifetime.own(() => root.post('Extensions.uninstall', { id }));
      return await lifetime.wait<HeaderExtension>((resolve) => {
        inHiddenPage(connection, async (page) => {
          const { errorText } = await page.send('Page.navigate', { url: `chrome-extension://${id}/${pageName}` });
          if (errorText || !(await callInTarget(page, prepare))) return;
          resolve(new HeaderExtension(id, page, lifetime));
          await lifetime.wait((gone) => [
            page.on('Inspector.targetCrashed', () => gone()),
            root.on('Target.detachedFromTarget', ({ sessionId }) => sessionId === page.id && gone()),
          ]);
        }).then(
          () => lifetime.end(new BidiError('unsupported operation', 'The header extension does not run')),
          (error: Error) => lifetime.end(error),
        );
      });
    } finally {
      // Chromium needs the files no longer, and without them no other page of the extension can be opened.
      await rm(folder, { recursive: true, force: true });
    }
  }

  /** Resolves once the rules that have been asked for are in force, or the extension has gone. */
  async settled(): Promise<void> {
    await Promise.allSettled([this.#queue.run(this.lifetime, () => {})]);
  }

  /** Replaces the rule of `owner`. If Chromium refuses the new one, the old one stays. */
  setRule(owner: object, rule: HeaderRule | undefined): Promise<void> {
    return this.#queue.run(this.lifetime, async () => {
      const oldIds = this.#ruleIds.get(owner) ?? [];
      const newIds = Array.from({ length: rule ? 1 + rule.except.length : 0 }, () => ++this.#lastRuleId);
      if (oldIds.length + newIds.length > 0) await callInTarget(this.#page, replaceRules, oldIds, newIds, rule);
      this.#ruleIds.set(owner, newIds);
    });
  }
}

/** Loading an extension that sees requests makes Chromium end the shared workers of its default user context. */
async function wouldEndSharedWorker({ root }: CdpConnection): Promise<boolean> {
  const [{ targetInfos }, { browserContextIds }] = await Promise.all([
    root.send('Target.getTargets', { filter: [{ type: 'shared_worker' }] }),
    root.send('Target.getBrowserContexts'),
  ]);
  return targetInfos.some(({ browserContextId = '' }) => !browserContextIds.includes(browserContextId));
}
