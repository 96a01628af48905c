import type { Network } from 'webdriver-bidi-protocol';
import type { Session } from '../../model/objects.ts';
import { ALL_TARGETS, scopedSetting, scopeOf } from '../../model/settings.ts';

export const bypassCache = scopedSetting<boolean>({
  resolve: (values) => values.at(-1) || undefined,
  targets: ALL_TARGETS,
  apply: (target, cacheDisabled = false) => target.send('Network.setCacheDisabled', { cacheDisabled }),
});

/** https://w3c.github.io/webdriver-bidi/#command-network-setCacheBehavior */
export function setCacheBehavior(session: Session, params: Network.SetCacheBehaviorParameters): Promise<void> {
  const scope = scopeOf(session, params);
  if (!params.contexts) for (const tab of session.topLevels()) session.settings.store(bypassCache, tab, null);
  return session.settings.set(bypassCache, scope, params.cacheBehavior === 'bypass');
}
