import type { Protocol } from 'devtools-protocol';
import type { BrowsingContext, Script } from 'webdriver-bidi-protocol';
import { BidiError, invalidArgument } from '../../../bidi/errors.ts';
import { sharedIdOf } from '../../model/nodes.ts';
import type { Realm } from '../../model/objects.ts';
import { callForRemoteValue, NodeRef } from '../../model/page-function.ts';
import { elementsWithin, itself, locate } from './locators.page.ts';

/** ARIA has two names for these roles; Chromium reports one. */
const ROLE_SYNONYMS: Record<string, string> = { img: 'image', presentation: 'none', directory: 'list' };

type AXNode = Protocol.Accessibility.AXNode;

const hasRole = (node: AXNode, role: string | undefined): boolean =>
  role === undefined || node.role?.value === role || node.role?.value === (ROLE_SYNONYMS[role] ?? role);

/** CDP lists the accessibility tree level by level. Depth first, it is in reading order, through slots and shadow roots. */
function inTreeOrder(nodes: AXNode[]): AXNode[] {
  const unvisited = new Map(nodes.map((node) => [node.nodeId, node]));
  const ordered: AXNode[] = [];
  const stack = [...unvisited.keys()].reverse();
  for (let id = stack.pop(); id !== undefined; id = stack.pop()) {
    const node = unvisited.get(id);
    if (!node) continue;
    unvisited.delete(id);
    ordered.push(node);
    for (const child of node.childIds?.toReversed() ?? []) stack.push(child);
  }
  return ordered;
}

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-locateNodes */
export async function locateNodes(
  realm: Realm,
  params: BrowsingContext.LocateNodesParameters,
): Promise<BrowsingContext.LocateNodesResult> {
  const found = await find(realm, params);
  if (found.type === 'string') throw new BidiError('invalid selector', found.value);
  if (found.type === 'null') throw invalidArgument('params.startNodes: expected elements, documents or shadow roots');
  const nodes = nodesOf(found);
  if (nodes.every((node) => node.internalId === undefined)) return { nodes };
  // In one array, Chromium writes out a node that occurs twice only once. The spec serializes each result on its own.
  const alone = ({ sharedId }: Script.NodeRemoteValue): Promise<Script.RemoteValue> =>
    callForRemoteValue(realm, optionsOf(params), itself, new NodeRef(sharedId!));
  return { nodes: (await Promise.all(nodes.map(alone))).flatMap(nodesOf) };
}

const nodesOf = (array: Script.RemoteValue) => (array as Script.ArrayRemoteValue).value as Script.NodeRemoteValue[];

/** The nodes come in an array of ours, which must not count as a level. */
const optionsOf = (params: BrowsingContext.LocateNodesParameters): Script.SerializationOptions => ({
  ...params.serializationOptions,
  maxObjectDepth: null,
});

async function find(realm: Realm, params: BrowsingContext.LocateNodesParameters): Promise<Script.RemoteValue> {
  const { locator, context, maxNodeCount = null } = params;
  const options = optionsOf(params);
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
    const matches = inTreeOrder(nodes)
      .filter((node) => !node.ignored && node.role?.value !== 'ListMarker' && hasRole(node, role))
      .filter((node) => name === undefined || node.name?.value === name)
      .flatMap(({ backendDOMNodeId }) => (backendDOMNodeId ? refer(backendDOMNodeId) : []));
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
