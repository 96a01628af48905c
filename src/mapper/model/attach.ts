import type { Protocol } from 'devtools-protocol';
import { BidiError } from '../../bidi/errors.ts';
import { contextPlace } from '../../bidi/subscriptions.ts';
import { onTargetAttached, targetsReported } from '../../cdp/hidden-page.ts';
import type { CdpSession } from '../../cdp/session.ts';
import { addNavigable, watchFrames } from './frame-watcher.ts';
import type { Session, Target } from './objects.ts';
import { watchRealms } from './realm-watcher.ts';
import { FRAME_TARGETS } from './settings.ts';
import { LiveTarget } from './target.ts';

// The browser reports tabs and the workers that no one page owns; every other target comes from its parent.
const BROWSER_TARGETS = ['page', 'shared_worker', 'service_worker'];
const CHILD_TARGETS = ['iframe', 'worker', 'worklet'];

/** How long a session's start waits for a tab that does not answer. */
const EXISTING_TAB_PATIENCE_MS = 5000;

/** Finds the browser's user contexts and targets, and follows them from then on. */
export async function attachToTargets(session: Session): Promise<void> {
  const { browserContextIds, defaultBrowserContextId } = await session.cdp.send('Target.getBrowserContexts');
  session.defaultBrowserContextId = defaultBrowserContextId;
  for (const id of browserContextIds) if (id !== session.browser.offTheRecordContext) session.addUserContext(id);
  await autoAttach(session, undefined);
  await attachToOtherWindows(session);
}

/** The browser attaches no webview or background page by itself, but tells of them. */
async function attachToOtherWindows({ cdp, options: { windowTypes = [] } }: Session): Promise<void> {
  if (windowTypes.length === 0) return;
  const attaching = new Map<string, Promise<unknown>>();
  const attach = ({ targetInfo: { targetId, type } }: Protocol.Target.TargetCreatedEvent): void => {
    // A target may close before we are attached. It may also begin as `other`, and get its type only later.
    if (windowTypes.includes(type) && !attaching.has(targetId))
      attaching.set(targetId, Promise.allSettled([cdp.send('Target.attachToTarget', { targetId, flatten: true })]));
  };
  cdp.on('Target.targetCreated', attach);
  cdp.on('Target.targetInfoChanged', attach);
  cdp.on('Target.targetDestroyed', ({ targetId }) => attaching.delete(targetId));
  await cdp.send('Target.setDiscoverTargets', { discover: true });
  await Promise.all(attaching.values());
}

/** Resolves once the children that exist now are ready. */
async function autoAttach(session: Session, parent: Target | undefined): Promise<void> {
  const cdp = parent?.cdp ?? session.cdp;
  const wanted = parent ? CHILD_TARGETS : BROWSER_TARGETS;
  const children = new Map<string, Target>();

  const onAttached = (event: Protocol.Target.AttachedToTargetEvent): void => {
    if (!parent && session.options.windowTypes?.includes(event.targetInfo.type))
      event = { ...event, targetInfo: { ...event.targetInfo, type: 'page' } };
    const childCdp = session.browser.connection.session(event.sessionId);
    if (parent && childCdp && event.targetInfo.type === 'service_worker') {
      // Chromium holds back the request for a service worker's script only if a frame attaches to the worker too.
      // By now the browser's session has sent the worker its settings, so the frame's session can let go.
      childCdp.post('Runtime.runIfWaitingForDebugger');
      cdp.post('Target.detachFromTarget', { sessionId: event.sessionId });
      return;
    }
    // A client with raw CDP can attach to one of our targets a second time.
    const known =
      !event.waitingForDebugger && [...children.values()].some(({ id }) => id === event.targetInfo.targetId);
    if (!childCdp || known || !wanted.includes(event.targetInfo.type)) return;
    children.set(event.sessionId, adopt(session, childCdp, event, parent));
  };
  if (parent) cdp.on('Target.attachedToTarget', onAttached);
  else onTargetAttached(session.browser.connection, onAttached);
  cdp.on('Target.detachedFromTarget', ({ sessionId }) => {
    children.get(sessionId)?.lifetime.end(new BidiError('no such frame', 'The context or worker was closed'));
    children.delete(sessionId);
  });

  await cdp.send('Target.setAutoAttach', {
    autoAttach: true,
    waitForDebuggerOnStart: true,
    flatten: true,
    filter: [...new Set([...wanted, 'service_worker'])].map((type) => ({ type })),
  });
  if (!parent) await targetsReported(session.browser.connection);
  await Promise.all([...children.values()].map((child) => child.unlessBlocked(child.ready, EXISTING_TAB_PATIENCE_MS)));
}

function adopt(
  session: Session,
  cdp: CdpSession,
  { targetInfo, waitingForDebugger }: Protocol.Target.AttachedToTargetEvent,
  parent: Target | undefined,
): Target {
  const target = new LiveTarget(session, cdp, targetInfo, parent);
  const parentFrameId = targetInfo.parentFrameId ?? parent?.navigable?.id;
  // In a tab that was there before us, a child target can be reported before the frame that holds it.
  target.ready =
    parentFrameId === undefined || !parent || session.navigables.has(parentFrameId) || waitingForDebugger
      ? start(target, parentFrameId, waitingForDebugger)
      : target.lifetime
          .wait((resolve) => session.hooks.on('navigableCreated', ({ id }) => id === parentFrameId && resolve()))
          .then(
            () => start(target, parentFrameId, false),
            () => {},
          );
  return target;
}

/** Sends a new target all that it needs in one batch, and then lets it run. */
async function start(target: Target, parentFrameId: string | undefined, paused: boolean): Promise<void> {
  const { session } = target;
  if (target.lifetime.ended) return;
  target.running = !paused;
  placeInTree(target, parentFrameId);
  session.targets.add(target);
  target.lifetime.own(() => session.targets.delete(target));
  session.hooks.emit('targetAttached', target);

  const realms = watchRealms(target);
  const calls: Promise<unknown>[] = [];
  if (FRAME_TARGETS.includes(target.kind)) calls.push(...watchFrames(target, paused, realms.adopt));
  calls.push(target.send('Runtime.enable'), ...session.settings.applyTo(target));
  if (target.kind !== 'worklet') calls.push(autoAttach(session, target));
  const run = (): Promise<unknown> => {
    target.running = true;
    return target.send('Runtime.runIfWaitingForDebugger');
  };
  calls.push(target.prerequisites.length > 0 ? Promise.allSettled(target.prerequisites).then(run) : run());

  for (const outcome of await Promise.allSettled(calls)) {
    if (outcome.status === 'rejected') {
      session.options.logger.debug(
        { err: outcome.reason as unknown, kind: target.kind },
        'A new target refused a call',
      );
    }
  }
}

function placeInTree(target: Target, parentFrameId: string | undefined): void {
  const { session } = target;
  const parent = target.parent && (session.navigables.get(parentFrameId ?? '') ?? target.parent.navigable);
  if (target.kind === 'page') {
    const tab = addNavigable(target.id, undefined, target);
    target.lifetime.own(() => {
      if (session.lifetime.ended) return;
      tab.destroy();
      session.events.subscriptions.removePlace(contextPlace(tab.id));
    });
  } else if (target.kind === 'iframe' && parent) {
    const frame = session.navigables.get(target.id) ?? addNavigable(target.id, parent, target);
    target.navigable = frame;
    // The frame moves to this target when its document commits, and back to its parent's when this one goes.
    target.lifetime.own(() => {
      if (frame.target === target) frame.target = parent.target;
    });
  } else target.navigable = parent;
}
