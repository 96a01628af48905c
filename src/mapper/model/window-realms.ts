import { CdpError } from '../../cdp/errors.ts';
import { ignoreGone, RealmGoneError } from './gone.ts';
import type { Navigable, Realm } from './objects.ts';
import { ownRealm, UTILITY_WORLD } from './realm.ts';
import { tabCrashed } from './target.ts';

/** https://w3c.github.io/webdriver-bidi/#get-a-realm-from-a-navigable */
export async function getRealm(navigable: Navigable, sandbox?: string): Promise<Realm> {
  for (;;) {
    if (navigable.lifetime.reason) throw navigable.lifetime.reason;
    const realm = ownRealm(navigable, sandbox);
    if (realm) return realm;
    if (navigable.target.crashed) throw tabCrashed();
    const page = ownRealm(navigable);
    await navigable.lifetime.wait((resolve, reject) => {
      if (page && sandbox !== undefined) createSandbox(navigable, page, sandbox).catch(reject);
      else if (navigable.parent) wakeFrame(navigable, navigable.parent).catch(ignoreMovedFrame).catch(reject);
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
  // A frame that is gone here is on its way to another process; its new realms will end the wait.
  await page.target.send('Page.createIsolatedWorld', { frameId: navigable.id, worldName }).catch(ignoreGone);
}

/** A frame that has never loaded, such as a lazy one, gets its realm only when something touches its document. */
async function wakeFrame(frame: Navigable, { target }: Navigable): Promise<void> {
  if (frame.navigation.pending) return;
  const { backendNodeId } = await target.send('DOM.getFrameOwner', { frameId: frame.id });
  const { node } = await target.send('DOM.describeNode', { backendNodeId });
  if (node.contentDocument) await target.send('DOM.resolveNode', { backendNodeId: node.contentDocument.backendNodeId });
}

/** Chromium refuses the calls of `wakeFrame` for a frame that has begun to load or to move, and so needs no waking. */
function ignoreMovedFrame(error: unknown): void {
  if (!(error instanceof CdpError)) ignoreGone(error);
}
