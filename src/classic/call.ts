import type { Protocol } from 'devtools-protocol';
import type { Script } from 'webdriver-bidi-protocol';
import { BidiError } from '../bidi/errors.ts';
import { type PageFunction, sourceOf } from '../common/page-source.ts';
import {
  Code,
  inUtilityRealm,
  type Navigable,
  NodeRef,
  type ObjectGroup,
  type PageArguments,
  type PageCall,
  PageError,
  type Realm,
  runInPage,
  toRemoteValue,
} from '../mapper/index.ts';
import { ClassicError, isErrorCode } from './errors.ts';
import { withKnownNodes } from './page/dom.page.ts';
import { Reference } from './references.ts';

/** Runs a function of `page/` in our isolated world, and returns its result as JSON. */
export async function callInFrame<A extends unknown[], R>(
  frame: Navigable,
  main: PageFunction<A, R>,
  ...args: PageArguments<A, Reference>
): Promise<Awaited<R>> {
  return (await inUtilityRealm(frame, (realm) => callInRealm(realm, { main, args }))).value as Awaited<R>;
}

/** Like `callInFrame`, for a result that holds nodes or windows. */
export function callForNodes<A extends unknown[]>(
  frame: Navigable,
  main: PageFunction<A>,
  ...args: PageArguments<A, Reference>
): Promise<Script.RemoteValue> {
  return inUtilityRealm(frame, (realm) => callDeep(realm, { main, args }));
}

export function callDeep(realm: Realm, call: PageCall): Promise<Script.RemoteValue> {
  return realm.objects.use(async (group) => {
    const { deepSerializedValue, objectId } = await callInGroup(realm, group, { ...call, result: 'deep' });
    const remote = toRemoteValue(realm, deepSerializedValue!);
    // An element that was just found is about to be used: this spares its look-up.
    if (remote.type === 'node' && remote.sharedId && objectId) group.nodes.set(remote.sharedId, objectId);
    return remote;
  });
}

export function callInRealm(realm: Realm, call: PageCall): Promise<Protocol.Runtime.RemoteObject> {
  return realm.objects.use((group) => callInGroup(realm, group, call));
}

/** The mapper's `runInPage` with classic's rules: a `Reference` must be known and connected, and errors have classic's codes. */
export async function callInGroup(
  realm: Realm,
  group: ObjectGroup,
  call: PageCall,
): Promise<Protocol.Runtime.RemoteObject> {
  const references = call.args.filter((arg) => arg instanceof Reference);
  for (const reference of references) reference.backendNodeIdIn(realm.navigable!);
  try {
    return await runInPage(realm, group, references.length === 0 ? call : checkingReferences(call));
  } catch (error) {
    if (error instanceof PageError) throw thrownInPage(error.message);
    if (!(error instanceof BidiError && error.code === 'no such node')) throw error;
    throw (references.find(({ id }) => error.message.includes(id)) ?? references[0]!).stale();
  }
}

function checkingReferences(call: PageCall): PageCall {
  const kinds = call.args.map((arg) => (arg instanceof Reference ? arg.kind : null));
  const args = call.args.map((arg) => (arg instanceof Reference ? new NodeRef(arg.id) : arg));
  return { ...call, main: withKnownNodes, args: [new Code(sourceOf(call.main)), kinds, ...args] };
}

/** `fail` in `page/dom.page.ts` throws its error code as text. Anything else is a script's own exception. */
function thrownInPage(text: string): ClassicError {
  const [, code, message] = /^webdriver:([a-z ]+):([^]*)$/.exec(text) ?? [];
  return isErrorCode(code) ? new ClassicError(code, message!) : new ClassicError('javascript error', text);
}
