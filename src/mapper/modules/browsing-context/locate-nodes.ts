import type { BrowsingContext, Script } from 'webdriver-bidi-protocol';
import { BidiError, invalidArgument } from '../../../bidi/errors.ts';
import { sharedIdOf } from '../../model/nodes.ts';
import { callForRemoteValue, NodeRef } from '../../model/page-function.ts';
import type { Realm } from '../../model/realm.ts';
import { elementsWithin, itself, locate } from './locators.page.ts';

/** ARIA has two names for these roles; Chromium reports one. */
const ROLE_SYNONYMS: Record<string, string> = { img: 'image', presentation: 'none', directory: 'list' };

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-locateNodes */
export async function locateNodes(
  realm: Realm,
  params: BrowsingContext.LocateNodesParameters,
): Promise<BrowsingContext.LocateNodesResult> {
  const found = await find(realm, params);
  if (found.type === 'string') throw new BidiError('invalid selector', found.value);
  if (found.type === 'null') throw invalidArgument('params.startNodes: expected elements, documents or shadow roots');
  return { nodes: (found as Script.ArrayRemoteValue).value as Script.NodeRemoteValue[] };
}

async function find(realm: Realm, params: BrowsingContext.LocateNodesParameters): Promise<Script.RemoteValue> {
  const { locator, context, maxNodeCount = null } = params;
  // The nodes come in an array of ours, which must not count as a level.
  const options = { ...params.serializationOptions, maxObjectDepth: null };
  const startNodes = params.startNodes?.map(({ sharedId }) => new NodeRef(sharedId)) ?? [];
  const refer = (backendNodeId: number): NodeRef => new NodeRef(sharedIdOf(realm, backendNodeId)!);

  if (locator.type === 'context') {
    if (params.startNodes) throw invalidArgument('A context locator takes no startNodes');
    const frame = realm.session.getNavigable(locator.value.context);
    if (frame.parent?.id !== context) throw invalidArgument(`The context ${frame.id} is not a child of ${context}`);
    const { backendNodeId } = await realm.target.send('DOM.getFrameOwner', { frameId: frame.id });
    return callForRemoteValue(realm, options, itself, refer(backendNodeId));
  }

  if (locator.type === 'accessibility') {
    const { name, role } = locator.value;
    if (name === undefined && role === undefined)
      throw new BidiError('invalid selector', 'Give a name, a role or both');
    // `queryAXTree` waits for a rendered frame, which a tab in the background never gives.
    const { nodes } = await realm.target.send('Accessibility.getFullAXTree', { frameId: context });
    const matches = nodes
      .filter(
        (node) => role === undefined || node.role?.value === role || node.role?.value === (ROLE_SYNONYMS[role] ?? role),
      )
      .filter((node) => name === undefined || node.name?.value === name)
      .flatMap(({ backendDOMNodeId, role: own }) =>
        backendDOMNodeId && own?.value !== 'ListMarker' ? refer(backendDOMNodeId) : [],
      );
    return callForRemoteValue(
      realm,
      options,
      elementsWithin,
      maxNodeCount,
      startNodes.length,
      ...startNodes,
      ...matches,
    );
  }

  if (locator.type === 'innerText' && locator.value === '')
    throw new BidiError('invalid selector', 'The text to find is empty');
  return callForRemoteValue(realm, options, locate, locator, maxNodeCount, ...startNodes);
}
