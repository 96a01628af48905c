import type { Protocol } from 'devtools-protocol';
import { LiveNavigable } from './navigable.ts';
import type { Navigable, Target } from './objects.ts';

export function addNavigable(id: string, parent: Navigable | undefined, target: Target): Navigable {
  const navigable = new LiveNavigable(id, parent, target);
  if (id === target.id) target.navigable = navigable;
  target.session.hooks.emit('navigableCreated', navigable);
  return navigable;
}

const urlOf = (frame: Protocol.Page.Frame): string => frame.unreachableUrl ?? frame.url + (frame.urlFragment ?? '');

function commit(target: Target, navigable: Navigable, frame: Protocol.Page.Frame, restored: boolean): void {
  for (const child of navigable.children) {
    // Chromium attaches the cross-site frames of a page from the back/forward cache before it reports the page.
    // Those children belong to the new document, and stay.
    if (!(restored && child.target.id === child.id)) child.destroy();
  }
  for (const realm of navigable.realms) if (realm.target !== target) realm.destroy();
  target.crashed = false;
  navigable.target = target;
  navigable.setDocument(frame.loaderId);
  const errorPage = frame.unreachableUrl !== undefined;
  navigable.track({ type: 'committed', id: frame.loaderId, url: urlOf(frame), errorPage, restored });
}

/**
 * Keeps the navigables of a page or frame target in line with its `Page` events.
 * `onAdopted` is called when frames have turned up that had realms before we knew of them.
 */
export function watchFrames(target: Target, paused: boolean, onAdopted: () => void): Promise<unknown>[] {
  const { cdp, session } = target;
  const find = (frameId: string): Navigable | undefined => session.navigables.get(frameId);

  const adopt = ({ frame, childFrames }: Protocol.Page.FrameTree): void => {
    const parent = find(frame.parentId ?? '');
    const known = find(frame.id);
    const navigable = known ?? (parent && new LiveNavigable(frame.id, parent, target));
    if (!navigable) return;
    if (!navigable.documentId) {
      navigable.setDocument(frame.loaderId);
      navigable.track({ type: 'adopted', id: frame.loaderId, url: urlOf(frame) });
    }
    // An error page, or a document that needs no request, can commit in a new process before we are attached.
    else if (navigable.target !== target && frame.url !== '') commit(target, navigable, frame, false);
    if (!known) session.hooks.emit('navigableCreated', navigable);
    childFrames?.forEach(adopt);
  };
  const adoptTree = async (): Promise<void> => {
    const { frameTree } = await target.send('Page.getFrameTree');
    // A paused frame target shows a placeholder, which never becomes the frame's document.
    if (paused && target.kind === 'iframe') return;
    adopt(frameTree);
    onAdopted();
  };

  cdp.on('Page.frameAttached', ({ frameId, parentFrameId }) => {
    const parent = find(parentFrameId);
    if (parent && !find(frameId)) addNavigable(frameId, parent, target);
  });
  cdp.on('Page.frameDetached', ({ frameId, reason }) => {
    if (reason !== 'swap') find(frameId)?.destroy();
  });
  // `contextDestroyed` lists a frame's children. Chromium detaches those first, but sends this event before it begins.
  cdp.on('Page.frameSubtreeWillBeDetached', ({ frameId }) => {
    const navigable = find(frameId);
    if (navigable?.parent) navigable.destroy();
  });

  cdp.on('Page.frameStartedNavigating', ({ frameId, loaderId, url, navigationType }) => {
    const sameDocument = navigationType === 'sameDocument' || navigationType === 'historySameDocument';
    find(frameId)?.track({ type: 'started', id: loaderId, url, sameDocument });
  });
  cdp.on('Page.frameNavigated', ({ frame, type }) => {
    const navigable = find(frame.id);
    if (!navigable) return;
    const restored = type === 'BackForwardCacheRestore';
    commit(target, navigable, frame, restored);
    if (restored) target.ready = adoptTree().catch(session.reportError);
  });
  cdp.on('Page.navigatedWithinDocument', ({ frameId, url, navigationType }) => {
    find(frameId)?.track({ type: 'withinDocument', url, fragment: navigationType === 'fragment' });
  });
  cdp.on('Page.documentOpened', ({ frame }) => find(frame.id)?.track({ type: 'reopened', url: urlOf(frame) }));
  cdp.on('Page.lifecycleEvent', ({ frameId, loaderId, name }) => {
    const navigable = find(frameId);
    if (name === 'load') navigable?.track({ type: 'load', id: loaderId });
    else if (name === 'DOMContentLoaded') navigable?.track({ type: 'domContentLoaded', id: loaderId });
    else if (name === 'init' && navigable?.documentId === '' && navigable.parent) {
      navigable.setDocument(loaderId);
      navigable.track({ type: 'adopted', id: loaderId, url: '' });
    }
  });
  cdp.on('Page.frameStoppedLoading', ({ frameId }) => find(frameId)?.track({ type: 'stopped' }));

  cdp.on('Inspector.targetCrashed', () => {
    target.crashed = true;
    if (target.navigable?.target === target) target.navigable.onCrash();
  });
  cdp.on('Inspector.targetReloadedAfterCrash', () => {
    target.crashed = false;
    // Chromium refuses calls until this moment, when the new renderer's first document commits.
    Promise.all(session.settings.applyTo(target)).catch(session.reportError);
  });

  return [target.send('Page.enable'), adoptTree(), target.send('Page.setLifecycleEventsEnabled', { enabled: true })];
}
