import { BidiError } from '../../bidi/errors.ts';
import { CdpError } from '../../cdp/errors.ts';
import { RealmGoneError } from './gone.ts';
import type { ObjectGroup } from './object-groups.ts';
import type { Realm } from './objects.ts';
import { ownRealm } from './realm.ts';

/** What a `sharedId` says. It is also the node's element id in WebDriver classic. */
export interface NodeId {
  context: string;
  documentId: string;
  backendNodeId: number;
}

export const formatSharedId = ({ context, documentId, backendNodeId }: NodeId): string =>
  `${context}.${documentId}.${backendNodeId}`;

export function parseSharedId(sharedId: string): NodeId | undefined {
  const match = /^(\w+)\.(\w*)\.(\d{1,9})$/.exec(sharedId);
  return match ? { context: match[1]!, documentId: match[2]!, backendNodeId: Number(match[3]) } : undefined;
}

/** The `sharedId` of a node that `realm` has seen. A node of a document without a frame counts as the realm's own. */
export function sharedIdOf(realm: Realm, backendNodeId: number, loaderId?: string): string | undefined {
  const navigable = (loaderId === undefined ? undefined : realm.session.documents.get(loaderId)) ?? realm.navigable;
  return (
    navigable && formatSharedId({ context: navigable.id, documentId: loaderId ?? navigable.documentId, backendNodeId })
  );
}

/**
 * The CDP object id of a node in `realm`, good for as long as `group` is in use.
 * https://w3c.github.io/webdriver-bidi/#deserialize-shared-reference
 */
export async function resolveNode(realm: Realm, sharedId: string, group: ObjectGroup): Promise<string> {
  const noSuchNode = (why: string): BidiError =>
    new BidiError('no such node', `The node ${JSON.stringify(sharedId)} ${why}`);
  const id = parseSharedId(sharedId);
  if (!id) throw noSuchNode('is not known');
  const owner = realm.session.navigables.get(id.context);
  if (owner?.documentId !== id.documentId) throw noSuchNode('belongs to a document that is gone');
  const cached = group.nodes.get(sharedId);
  if (cached !== undefined) return cached;

  const foreign = owner !== realm.navigable;
  if (foreign && (!realm.navigable || ownRealm(owner)?.origin !== realm.origin)) {
    throw noSuchNode('belongs to a document that this realm cannot reach');
  }
  let objectId: string | undefined;
  try {
    const params = { backendNodeId: id.backendNodeId, executionContextId: realm.executionContextId };
    objectId = (await realm.target.send('DOM.resolveNode', { ...params, objectGroup: group.name })).object.objectId;
  } catch (error) {
    if (!(error instanceof CdpError)) throw error;
  }
  // Chromium counts node and context ids per process, so after a navigation an old id can name an unrelated node.
  if (realm.lifetime.ended) throw new RealmGoneError(false);
  if (objectId === undefined) throw noSuchNode('no longer exists');
  if (foreign && (await documentIdOf(realm, objectId, group)) !== id.documentId) {
    throw noSuchNode('belongs to a document that this realm cannot reach');
  }
  group.nodes.set(sharedId, objectId);
  return objectId;
}

async function documentIdOf(realm: Realm, objectId: string, group: ObjectGroup): Promise<string | undefined> {
  const { result } = await realm.callFunctionOn({
    functionDeclaration: '(node) => node',
    arguments: [{ objectId }],
    objectGroup: group.name,
    serializationOptions: { serialization: 'deep', maxDepth: 0 },
  });
  return (result.deepSerializedValue?.value as { loaderId?: string } | undefined)?.loaderId;
}
