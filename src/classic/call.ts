import type { Protocol } from 'devtools-protocol';
import type { Script } from 'webdriver-bidi-protocol';
import { BidiError } from '../bidi/errors.ts';
import type { Navigable } from '../mapper/model/navigable.ts';
import { resolveNode } from '../mapper/model/nodes.ts';
import type { ObjectGroup } from '../mapper/model/object-groups.ts';
import { type Realm, RealmGoneError } from '../mapper/model/realm.ts';
import { cdpSerialization, exceptionText, toRemoteValue } from '../mapper/model/remote-value.ts';
import { inUtilityRealm } from '../mapper/model/window-realms.ts';
import { ClassicError, type ClassicErrorCode } from './errors.ts';
import { declarationsFor, type PageFunction } from './page/link.ts';
import { Reference } from './references.ts';

/** Where the function takes a node, the caller gives a `Reference`. Everything else must be JSON. */
type Arguments<A extends unknown[]> = {
  [K in keyof A]: Extract<A[K], Node> extends never ? A[K] : Reference | Exclude<A[K], Node>;
};

/** Stands for an object of the realm among the arguments. */
export class ObjectArgument {
  constructor(readonly objectId: string) {}
}

export interface Call {
  main: PageFunction;
  args: unknown[];
  /** An expression, evaluated outside the scope of our functions, that becomes the first argument. */
  first?: string;
  /** Asks for a result that can hold nodes and windows. */
  deep?: boolean;
  userGesture?: boolean;
}

/** Runs a function of `page/` in our isolated world, and returns its result as JSON. */
export async function callInFrame<A extends unknown[], R>(
  frame: Navigable,
  main: (...args: A) => R,
  ...args: Arguments<A>
): Promise<Awaited<R>> {
  return (await inUtilityRealm(frame, (realm) => callInRealm(realm, { main, args }))).value as Awaited<R>;
}

/** Like `callInFrame`, for a result that holds nodes or windows. */
export function callForNodes<A extends unknown[]>(
  frame: Navigable,
  main: (...args: A) => unknown,
  ...args: Arguments<A>
): Promise<Script.RemoteValue> {
  return inUtilityRealm(frame, (realm) => callDeep(realm, { main, args }));
}

export function callDeep(realm: Realm, call: Call): Promise<Script.RemoteValue> {
  return realm.objects.use(async (group) => {
    const { deepSerializedValue, objectId } = await callInGroup(realm, group, { ...call, deep: true });
    const remote = toRemoteValue(realm, deepSerializedValue!);
    // An element that was just found is about to be used: this spares its look-up.
    if (remote.type === 'node' && remote.sharedId && objectId) group.nodes.set(remote.sharedId, objectId);
    return remote;
  });
}

export function callInRealm(realm: Realm, call: Call): Promise<Protocol.Runtime.RemoteObject> {
  return realm.objects.use((group) => callInGroup(realm, group, call));
}

export async function callInGroup(
  realm: Realm,
  group: ObjectGroup,
  call: Call,
): Promise<Protocol.Runtime.RemoteObject> {
  const { main, args, first } = call;
  const checks = args.map((arg, index) =>
    arg instanceof Reference ? `checkKnown(args[${index}],"${arg.kind}");` : '',
  );
  const invocation = `${main.name}(${first === undefined ? '' : 'first,'}...args)`;
  const { result, exceptionDetails } = await realm.callFunctionOn({
    functionDeclaration: `(first=>{${declarationsFor(main)}\nreturn (...args)=>{${checks.join('')}return ${invocation}}})(${first ?? ''})`,
    arguments: await Promise.all(args.map((arg) => toCallArgument(realm, group, arg))),
    awaitPromise: true,
    objectGroup: group.name,
    userGesture: call.userGesture,
    ...(call.deep ? { serializationOptions: cdpSerialization() } : { returnByValue: true }),
  });
  if (!exceptionDetails) return result;
  const text = exceptionText(exceptionDetails);
  const [, code, message] = /^webdriver:([a-z ]+):([^]*)$/.exec(text) ?? [];
  throw code === undefined
    ? new ClassicError('javascript error', text)
    : new ClassicError(code as ClassicErrorCode, message!);
}

async function toCallArgument(
  realm: Realm,
  group: ObjectGroup,
  value: unknown,
): Promise<Protocol.Runtime.CallArgument> {
  if (value instanceof ObjectArgument) return { objectId: value.objectId };
  if (!(value instanceof Reference)) return { value };
  value.backendNodeIdIn(realm.navigable!);
  try {
    return { objectId: await resolveNode(realm, value.id, group) };
  } catch (error) {
    throw error instanceof BidiError && !(error instanceof RealmGoneError) ? value.stale() : error;
  }
}
