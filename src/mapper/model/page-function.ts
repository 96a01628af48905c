import type { Protocol } from 'devtools-protocol';
import type { Script } from 'webdriver-bidi-protocol';
import { BidiError } from '../../bidi/errors.ts';
import type { CdpSession } from '../../cdp/session.ts';
import { callExpression, type PageFunction, sourceOf } from '../../common/page-source.ts';
import { resolveNode } from './nodes.ts';
import type { ObjectGroup } from './object-groups.ts';
import type { Realm } from './objects.ts';
import { cdpSerialization, exceptionText, toRemoteValue } from './remote-value.ts';

/** Stands for a node among the arguments of a page function. */
export class NodeRef {
  constructor(readonly sharedId: string) {}
}

/** Stands for an object that an earlier call has returned. */
export class ObjectRef {
  constructor(readonly objectId: string) {}
}

/** Stands for the value of an expression. It is evaluated in the global scope, and sees none of our names. */
export class Code {
  constructor(readonly expression: string) {}
}

/** A page function has thrown. The message is what it threw. */
export class PageError extends BidiError {
  constructor(details: Protocol.Runtime.ExceptionDetails) {
    super('unknown error', exceptionText(details));
  }
}

/** Where the function takes a node, the caller gives a `Ref`. Everything else is JSON, an `ObjectRef` or `Code`. */
export type PageArguments<A extends unknown[], Ref = NodeRef> = {
  [K in keyof A]: ObjectRef | Code | (Extract<A[K], Node> extends never ? A[K] : Ref | Exclude<A[K], Node>);
};

export interface PageCall {
  main: PageFunction;
  args: unknown[];
  /** By default the result comes as JSON. A `deep` one can hold nodes and windows; a `handle` stays in the page. */
  result?: 'json' | 'deep' | 'handle';
  serialization?: Script.SerializationOptions;
  userGesture?: boolean;
}

/** Runs a function of a `*.page.ts` file in `realm`, awaits it and returns its result as JSON. */
export async function callInPage<A extends unknown[], R>(
  realm: Realm,
  main: PageFunction<A, R>,
  ...args: PageArguments<A>
): Promise<Awaited<R>> {
  return (await realm.objects.use((group) => runInPage(realm, group, { main, args }))).value as Awaited<R>;
}

/** Like `callInPage`, for a result that holds nodes or windows: it comes as a remote value. */
export async function callForRemoteValue<A extends unknown[]>(
  realm: Realm,
  serialization: Script.SerializationOptions | undefined,
  main: PageFunction<A>,
  ...args: PageArguments<A>
): Promise<Script.RemoteValue> {
  const call: PageCall = { main, args, result: 'deep', serialization };
  const result = await realm.objects.use((group) => runInPage(realm, group, call));
  return toRemoteValue(realm, result.deepSerializedValue!);
}

/** Like `callInPage`, for a result that stays in the page while `group` is in use. Gives nothing for a primitive. */
export async function callForObject<A extends unknown[]>(
  realm: Realm,
  group: ObjectGroup,
  main: PageFunction<A>,
  ...args: PageArguments<A>
): Promise<ObjectRef | undefined> {
  const { objectId } = await runInPage(realm, group, { main, args, result: 'handle' });
  return objectId === undefined ? undefined : new ObjectRef(objectId);
}

/** Like `callInPage`, for a target whose realms we do not follow, such as a hidden page of our own. */
export async function callInTarget<A extends unknown[], R>(
  cdp: CdpSession,
  main: PageFunction<A, R>,
  ...args: A
): Promise<Awaited<R>> {
  const params = { expression: callExpression(main, ...args), awaitPromise: true, returnByValue: true };
  return resultOf(await cdp.send('Runtime.evaluate', params)).value as Awaited<R>;
}

/** What the `callInPage` family has in common. The objects that it makes are kept in `group`. */
export async function runInPage(
  realm: Realm,
  group: ObjectGroup,
  { main, args, result = 'json', serialization, userGesture }: PageCall,
): Promise<Protocol.Runtime.RemoteObject> {
  const toArgument = async (value: unknown): Promise<Protocol.Runtime.CallArgument> => {
    if (value instanceof NodeRef) return { objectId: await resolveNode(realm, value.sharedId, group) };
    return value instanceof ObjectRef ? { objectId: value.objectId } : { value };
  };
  const response = await realm.callFunctionOn({
    functionDeclaration: declarationOf(main, args),
    arguments: await Promise.all(args.filter((arg) => !(arg instanceof Code)).map(toArgument)),
    awaitPromise: true,
    objectGroup: group.name,
    userGesture,
    returnByValue: result === 'json' || undefined,
    serializationOptions: result === 'deep' ? cdpSerialization(serialization) : undefined,
  });
  return resultOf(response);
}

/** A function that takes the arguments that are no `Code`, and calls `main` with all of them. */
function declarationOf(main: PageFunction, args: unknown[]): string {
  const code = args.filter((arg) => arg instanceof Code);
  if (code.length === 0) return sourceOf(main);
  const names = args.map((_, index) => `$${index}`);
  const namesOf = (isCode: boolean): string => names.filter((_, at) => args[at] instanceof Code === isCode).join();
  const values = [sourceOf(main), ...code.map(({ expression }) => expression)];
  return `((main,${namesOf(true)})=>(${namesOf(false)})=>main(${names.join()}))(${values.join()})`;
}

function resultOf({ result, exceptionDetails }: Protocol.Runtime.EvaluateResponse): Protocol.Runtime.RemoteObject {
  if (exceptionDetails) throw new PageError(exceptionDetails);
  return result;
}
