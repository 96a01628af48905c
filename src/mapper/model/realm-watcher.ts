import type { Protocol } from 'devtools-protocol';
import type { Target } from './objects.ts';
import { LiveRealm } from './realm.ts';

type Context = Protocol.Runtime.ExecutionContextDescription;
type AuxData = { frameId?: string; isDefault?: boolean; type?: 'default' | 'isolated' | 'worker' };

/** Keeps the realms of a target in line with its `Runtime` events. */
export function watchRealms(target: Target): { adopt: () => void } {
  const { cdp, session } = target;
  /** A page restored from the back/forward cache reports its realms before its frames. */
  const homeless = new Map<string, Context>();

  const add = (context: Context): void => {
    const { frameId, isDefault = true, type } = (context.auxData ?? {}) as AuxData;
    // Chromium lists a paint worklet among its page's contexts, as if it were a sandbox, and again as a target.
    if (frameId !== undefined && type === 'worker') return;
    const navigable = frameId === undefined ? undefined : session.navigables.get(frameId);
    if (frameId !== undefined && !navigable) {
      homeless.set(context.uniqueId, context);
      return;
    }
    homeless.delete(context.uniqueId);
    target.realms.get(context.id)?.destroy();
    new LiveRealm(target, context, navigable, isDefault ? undefined : context.name).announce();
  };
  const clear = (): void => {
    homeless.clear();
    if (!session.lifetime.ended) for (const realm of target.realms.values()) realm.destroy();
  };

  cdp.on('Runtime.executionContextCreated', ({ context }) => add(context));
  cdp.on('Runtime.executionContextDestroyed', ({ executionContextId, executionContextUniqueId }) => {
    homeless.delete(executionContextUniqueId);
    const realm = target.realms.get(executionContextId);
    if (realm?.id === executionContextUniqueId) realm.destroy();
  });
  cdp.on('Runtime.executionContextsCleared', clear);
  // A stopped service worker keeps its target, and reports the stop as a crash.
  cdp.on('Inspector.targetCrashed', clear);
  cdp.on('Inspector.targetReloadedAfterCrash', () => cdp.post('Runtime.runIfWaitingForDebugger'));
  target.lifetime.own(clear);

  return { adopt: () => homeless.forEach(add) };
}
