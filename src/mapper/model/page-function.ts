import type { Protocol } from 'devtools-protocol';
import type { Script } from 'webdriver-bidi-protocol';
import { BidiError } from '../../bidi/errors.ts';
import { resolveNode } from './nodes.ts';
import type { Realm } from './realm.ts';
import { cdpSerialization, exceptionText, toRemoteValue } from './remote-value.ts';

/** Stands for a node among the arguments of a page function. */
export class NodeRef {
  constructor(readonly sharedId: string) {}
}

/** Where the function takes a node, the caller gives a `NodeRef`. Everything else must be JSON. */
type Arguments<A extends unknown[]> = {
  [K in keyof A]: Extract<A[K], Node> extends never ? A[K] : NodeRef | Exclude<A[K], Node>;
};

/**
 * Runs a function of a `*.page.ts` file in `realm`, awaits it and returns its result as JSON.
 * The function is sent as text, so it can use nothing from outside its own body.
 */
export async function callInPage<A extends unknown[], R>(
  realm: Realm,
  pageFunction: (...args: A) => R,
  ...args: Arguments<A>
): Promise<Awaited<R>> {
  return (await call(realm, pageFunction, args, { returnByValue: true })).value as Awaited<R>;
}

/** Like `callInPage`, for a result that holds nodes or windows: it comes as a remote value. */
export async function callForRemoteValue<A extends unknown[]>(
  realm: Realm,
  options: Script.SerializationOptions | undefined,
  pageFunction: (...args: A) => unknown,
  ...args: Arguments<A>
): Promise<Script.RemoteValue> {
  const result = await call(realm, pageFunction, args, { serializationOptions: cdpSerialization(options) });
  return toRemoteValue(realm, result.deepSerializedValue!);
}

function call(
  realm: Realm,
  pageFunction: (...args: never) => unknown,
  args: unknown[],
  how: Partial<Protocol.Runtime.CallFunctionOnRequest>,
): Promise<Protocol.Runtime.RemoteObject> {
  return realm.objects.use(async (group) => {
    const callArguments = await Promise.all(
      args.map(async (value) =>
        value instanceof NodeRef ? { objectId: await resolveNode(realm, value.sharedId, group) } : { value },
      ),
    );
    const { result, exceptionDetails } = await realm.callFunctionOn({
      functionDeclaration: pageFunction.toString(),
      arguments: callArguments,
      awaitPromise: true,
      objectGroup: group.name,
      ...how,
    });
    if (exceptionDetails) throw new BidiError('unknown error', exceptionText(exceptionDetails));
    return result;
  });
}
