import type { Protocol } from 'devtools-protocol';
import type { Script } from 'webdriver-bidi-protocol';
import type { Realm } from './objects.ts';
import { fromPreview, rewind } from './preview.ts';
import { cdpSerialization, primitiveValue, toRemoteValue } from './remote-value.ts';

type RemoteObject = Protocol.Runtime.RemoteObject;
type Deep = Protocol.Runtime.DeepSerializedValue;

interface Batch {
  objectIds: string[];
  values: Promise<(Deep | undefined)[]>;
}

/** The most objects that one call serializes. */
const MAX_BATCH = 500;
/** The most logged objects that a realm keeps alive for us once we are done with them. V8's console keeps as many. */
const MAX_SPENT = 1000;

const batches = new WeakMap<Realm, Batch>();
const spent = new WeakMap<Realm, string[]>();

/**
 * Serializes the arguments of a console call. Only objects take a round trip, and those logged in one burst
 * share it. When the page is blocked or gone, an object's preview stands in.
 */
export function serializeLogged(
  realm: Realm,
  args: RemoteObject[],
  options?: Script.SerializationOptions,
): Script.RemoteValue[] | Promise<Script.RemoteValue[]> {
  const primitives = args.map(primitiveValue);
  if (primitives.every((value) => value !== undefined)) return primitives;
  return Promise.all(
    args.map(async (object, index) => {
      const { objectId } = object;
      if (primitives[index] || objectId === undefined) return primitives[index] ?? fromPreview(object);
      const deep = await (options ? serializeOne(realm, objectId, options) : serializeInBatch(realm, objectId));
      if (!deep) return fromPreview(object);
      const remote = toRemoteValue(realm, deep);
      rewind(remote, object.preview);
      return remote;
    }),
  );
}

/** Gives the client a handle of its own to a logged object. */
export async function keepHandle(realm: Realm, { objectId }: RemoteObject): Promise<string | undefined> {
  const call = { functionDeclaration: '(value) => value', arguments: [{ objectId }], objectGroup: 'bidi-owned' };
  const handle = (await ask(realm, call))?.objectId;
  if (handle !== undefined) realm.handles.add(handle);
  return handle;
}

/** Lets go of logged objects. Their group cannot be released whole, as newer entries may be on their way. */
export function releaseLater(realm: Realm, args: RemoteObject[]): void {
  for (const { objectId } of args) {
    if (objectId === undefined) continue;
    const objectIds = spent.get(realm) ?? [];
    spent.set(realm, objectIds);
    if (objectIds.push(objectId) <= MAX_SPENT || realm.lifetime.ended) continue;
    for (const id of objectIds.splice(0)) realm.target.cdp.post('Runtime.releaseObject', { objectId: id });
  }
}

async function serializeInBatch(realm: Realm, objectId: string): Promise<Deep | undefined> {
  let batch = batches.get(realm);
  if (!batch || batch.objectIds.length === MAX_BATCH) {
    const objectIds: string[] = [];
    const values = new Promise(setImmediate).then(() => {
      if (batches.get(realm)?.objectIds === objectIds) batches.delete(realm);
      return serializeAll(realm, objectIds);
    });
    batches.set(realm, (batch = { objectIds, values }));
  }
  const index = batch.objectIds.push(objectId) - 1;
  return (await batch.values)[index];
}

async function serializeAll(realm: Realm, objectIds: string[]): Promise<(Deep | undefined)[]> {
  if (objectIds.length > 1) {
    const result = await realm.objects.use((group) =>
      ask(realm, {
        functionDeclaration: '(...values) => values',
        arguments: objectIds.map((objectId) => ({ objectId })),
        objectGroup: group.name,
        serializationOptions: cdpSerialization(),
      }),
    );
    if (result === undefined) return [];
    const values = result?.deepSerializedValue?.value as Deep[] | undefined;
    // An object that occurs twice is written out only once, but each argument must stand on its own.
    if (values && !JSON.stringify(values).includes('"weakLocalObjectReference":')) return values;
  }
  return Promise.all(objectIds.map((objectId) => serializeOne(realm, objectId)));
}

async function serializeOne(
  realm: Realm,
  objectId: string,
  options?: Script.SerializationOptions,
): Promise<Deep | undefined> {
  const result = await realm.objects.use((group) =>
    ask(realm, {
      functionDeclaration: '(value) => value',
      arguments: [{ objectId }],
      objectGroup: group.name,
      serializationOptions: cdpSerialization(options),
    }),
  );
  return result?.deepSerializedValue;
}

/** Gives `undefined` if the page is blocked or gone, and `null` if it refused, as when a getter throws. */
async function ask(
  realm: Realm,
  call: Protocol.Runtime.CallFunctionOnRequest,
): Promise<RemoteObject | null | undefined> {
  if (realm.lifetime.ended) return undefined;
  const answer = realm.callFunctionOn({ ...call, silent: true }).then(
    ({ result, exceptionDetails }) => (exceptionDetails ? null : result),
    () => null,
  );
  return realm.target.unlessBlocked(answer);
}
