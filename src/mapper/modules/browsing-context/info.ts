import type { BrowsingContext } from 'webdriver-bidi-protocol';
import type { Navigable } from '../../model/objects.ts';

/**
 * Describes the tree as it is now, though the id of its window may still be on its way.
 * https://w3c.github.io/webdriver-bidi/#get-the-navigable-info
 */
export async function navigableInfo(navigable: Navigable, maxDepth = Infinity): Promise<BrowsingContext.Info> {
  const all: BrowsingContext.Info[] = [];
  const describe = (
    { id, url, children, originalOpener, userContext }: Navigable,
    depth: number,
  ): BrowsingContext.Info => {
    const info = {
      context: id,
      url,
      children: depth > 0 ? [...children].map((child) => describe(child, depth - 1)) : null,
      clientWindow: '',
      originalOpener,
      userContext: userContext.id,
    };
    all.push(info);
    return info;
  };
  const root = Object.assign(describe(navigable, maxDepth), { parent: navigable.parent?.id ?? null });
  const clientWindow = await navigable.top.clientWindow;
  for (const info of all) info.clientWindow = clientWindow;
  return root;
}

/** https://w3c.github.io/webdriver-bidi/#get-the-navigation-info */
export function navigationInfo(
  navigable: Navigable,
  navigation: string | null,
  url: string,
): BrowsingContext.NavigationInfo {
  return { context: navigable.id, navigation, timestamp: Date.now(), url, userContext: navigable.userContext.id };
}
