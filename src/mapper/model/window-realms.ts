import { BidiError } from '../../bidi/errors.ts';
import { CdpClosedError, CdpError } from '../../cdp/errors.ts';
import type { Navigable } from './navigable.ts';
import { ownRealm, type Realm, RealmGoneError, UTILITY_WORLD } from './realm.ts';

/** https://w3c.github.io/webdriver-bidi/#get-a-realm-from-a-navigable */
export async function getRealm(navigable: Navigable, sandbox?: string): Promise<Realm> {
  for (;;) {
    if (navigable.lifetime.reason) throw navigable.lifetime.reason;
    const realm = ownRealm(navigable, sandbox);
    if (realm) return realm;
    if (navigable.target.crashed) throw new BidiError('unknown error', 'The tab has crashed; navigate or close it');
    const page = ownRealm(navigable);
    await navigable.lifetime.wait((resolve, reject) => {
      if (page && sandbox !== undefined) createSandbox(navigable, page, sandbox).catch(reject);
      else if (navigable.parent) wakeFrame(navigable, navigable.parent).catch(() => {});
      return navigable.hooks.on('realmsChanged', resolve);
    });
  }
}

/** Runs `work` in a realm of the active document. If that document goes before `work` reaches it, in the next. */
export async function inRealm<T>(
  navigable: Navigable,
  sandbox: string | undefined,
  work: (realm: Realm) => Promise<T>,
): Promise<T> {
  for (;;) {
    const realm = ownRealm(navigable, sandbox) ?? (await getRealm(navigable, sandbox));
    try {
      return await work(realm);
    } catch (error) {
      if (!(error instanceof RealmGoneError) || error.started) throw error;
      realm.destroy();
    }
  }
}

/** Runs `work` in our isolated world, where the page's changes to built-ins do not reach. */
export function inUtilityRealm<T>(navigable: Navigable, work: (realm: Realm) => Promise<T>): Promise<T> {
  return inRealm(navigable, UTILITY_WORLD, work);
}

async function createSandbox(navigable: Navigable, page: Realm, worldName: string): Promise<void> {
  try {
    await page.target.send('Page.createIsolatedWorld', { frameId: navigable.id, worldName });
  } catch (error) {
    // The frame is on its way to another process; its new realms will end the wait.
    const moved =
      error instanceof CdpClosedError || (error instanceof CdpError && /No frame|navigated/.test(error.reason));
    if (!moved) throw error;
  }
}

/** A frame that has never loaded, such as a lazy one, gets its realm only when something touches its document. */
async function wakeFrame(frame: Navigable, { target }: Navigable): Promise<void> {
  if (frame.navigation.pending) return;
  const { backendNodeId } = await target.send('DOM.getFrameOwner', { frameId: frame.id });
  const { node } = await target.send('DOM.describeNode', { backendNodeId });
  if (node.contentDocument) await target.send('DOM.resolveNode', { backendNodeId: node.contentDocument.backendNodeId });
}
