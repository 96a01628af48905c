import type { Protocol } from 'devtools-protocol';
import type { Script } from 'webdriver-bidi-protocol';
import { BidiError, invalidArgument } from '../../../bidi/errors.ts';
import { CdpError } from '../../../cdp/errors.ts';
import { resolveNode } from '../../model/nodes.ts';
import type { ObjectGroup } from '../../model/object-groups.ts';
import type { Realm } from '../../model/objects.ts';
import {
  cdpSerialization,
  exceptionText,
  primitiveValue,
  toRemoteValue,
  toStackTrace,
} from '../../model/remote-value.ts';
import { isReference, toExpression } from './local-value.ts';

type Options = Pick<
  Script.EvaluateParameters,
  'awaitPromise' | 'resultOwnership' | 'serializationOptions' | 'userActivation'
>;

type PlainValue = Script.StringValue | Script.BooleanValue | Script.NumberValue;

/** Whether JSON can carry the value as it is. */
const isPlain = (local: Script.LocalValue): local is PlainValue =>
  !isReference(local) &&
  'value' in local &&
  typeof local.value === local.type &&
  local.type !== 'object' &&
  !Object.is(local.value, -0);

/** Objects that the client owns are released one by one, by `script.disown`. */
const OWNED_GROUP = 'bidi-owned';
/** Names our own frame in a stack trace. */
const CALLER = 'bidi$call';

/** https://w3c.github.io/webdriver-bidi/#command-script-evaluate */
export function evaluate(realm: Realm, expression: string, options: Options): Promise<Script.EvaluateResult> {
  return realm.objects.use(async (group) => {
    const response = await realm.evaluate({ expression, ...cdpOptions(options, group) });
    return toResult(realm, response, options, group);
  });
}

/** https://w3c.github.io/webdriver-bidi/#command-script-callFunction */
export function callFunction(
  realm: Realm,
  params: Options & Pick<Script.CallFunctionParameters, 'functionDeclaration' | 'arguments' | 'this'>,
): Promise<Script.EvaluateResult> {
  return realm.objects.use(async (group) => {
    // Plain values and references travel beside the source, so that V8 can reuse what it has compiled.
    const passed: (Script.RemoteReference | PlainValue)[] = [];
    const pass = (value: Script.RemoteReference | PlainValue): string => `$${passed.push(value) - 1}`;
    const write = (value: Script.LocalValue): string => (isPlain(value) ? pass(value) : toExpression(value, pass));
    const list = (params.arguments ?? []).map(write).join();
    const call = params.this ? `Reflect.apply(f,${write(params.this)},[${list}])` : `f(${list})`;
    // The declaration stands outside the caller's scope, so it sees the page's globals and none of our names.
    const caller = `function ${CALLER}(${passed.map((_, index) => `$${index}`).join()}){return ${call}}`;
    const functionDeclaration = `(f=>typeof f=="function"&&${caller})((\n${params.functionDeclaration}\n))`;

    const pending = passed.map((value) => toCallArgument(realm, value, group));
    const args = pending.some((argument) => argument instanceof Promise)
      ? await Promise.all(pending.map(async (argument) => argument))
      : (pending as Protocol.Runtime.CallArgument[]);
    const response = await realm
      .callFunctionOn({ functionDeclaration, arguments: args, ...cdpOptions(params, group) })
      .catch((error: unknown) => {
        const notCallable = error instanceof CdpError && error.reason.includes('does not evaluate to a function');
        throw notCallable ? invalidArgument('params.functionDeclaration: expected the source of a function') : error;
      });
    if (response.exceptionDetails) hideCaller(response.exceptionDetails);
    return toResult(realm, response, params, group);
  });
}

function toCallArgument(
  realm: Realm,
  value: Script.RemoteReference | PlainValue,
  group: ObjectGroup,
): Protocol.Runtime.CallArgument | Promise<Protocol.Runtime.CallArgument> {
  if (!isReference(value)) return { value: value.value };
  if (value.sharedId !== undefined) return resolveNode(realm, value.sharedId, group).then((objectId) => ({ objectId }));
  if (value.handle !== undefined && realm.handles.has(value.handle)) return { objectId: value.handle };
  return Promise.reject(new BidiError('no such handle', `This realm has no handle ${JSON.stringify(value.handle)}`));
}

/** Takes our own frame, and the line that it stands on, out of the exception's position. */
function hideCaller(details: Protocol.Runtime.ExceptionDetails): void {
  const frames = details.stackTrace?.callFrames ?? [];
  const scriptId = frames.find((frame) => frame.functionName === CALLER)?.scriptId;
  for (const position of [details, ...frames]) {
    const ours = scriptId === undefined ? !position.url : position.scriptId === scriptId;
    if (ours && position.lineNumber > 0) position.lineNumber--;
  }
  if (details.stackTrace) details.stackTrace.callFrames = frames.filter((frame) => frame.functionName !== CALLER);
}

function cdpOptions(options: Options, group: ObjectGroup) {
  return {
    awaitPromise: options.awaitPromise,
    userGesture: options.userActivation,
    serializationOptions: cdpSerialization(options.serializationOptions),
    objectGroup: options.resultOwnership === 'root' ? OWNED_GROUP : group.name,
  };
}

async function toResult(
  realm: Realm,
  { result, exceptionDetails }: Protocol.Runtime.EvaluateResponse,
  options: Options,
  group: ObjectGroup,
): Promise<Script.EvaluateResult> {
  if (!exceptionDetails) return { type: 'success', realm: realm.id, result: toOwnedValue(realm, result, options) };

  let exception = exceptionDetails.exception ?? result;
  let text = exceptionText(exceptionDetails) || exceptionDetails.text;
  // CDP does not serialize what was thrown. An error has no content in BiDi, so it needs no second call.
  if (exception.subtype === 'error' && exception.className !== 'DOMException')
    exception.deepSerializedValue = { type: 'error' };
  else if (exception.objectId !== undefined) {
    const defaults = { resultOwnership: options.resultOwnership, awaitPromise: false };
    const again = { functionDeclaration: '(thrown) => thrown', arguments: [{ objectId: exception.objectId }] };
    const [serialized, written] = await Promise.all([
      realm.callFunctionOn({ ...again, ...cdpOptions(defaults, group) }),
      // CDP describes an object by its class alone, where its `toString` may tell what went wrong.
      realm.callFunctionOn({
        ...again,
        functionDeclaration: '(thrown) => `${thrown}`',
        objectGroup: group.name,
        silent: true,
      }),
    ]);
    exception = serialized.result;
    if (exception.type !== 'symbol')
      text = (!written.exceptionDetails && String(written.result.value)) || exceptionDetails.text;
  }
  const stackTrace = toStackTrace(exceptionDetails.stackTrace);
  const { lineNumber, columnNumber } = stackTrace.callFrames[0] ?? exceptionDetails;
  return {
    type: 'exception',
    realm: realm.id,
    exceptionDetails: {
      text,
      exception: toOwnedValue(realm, exception, options),
      lineNumber,
      columnNumber,
      stackTrace,
    },
  };
}

function toOwnedValue(realm: Realm, object: Protocol.Runtime.RemoteObject, options: Options): Script.RemoteValue {
  const { deepSerializedValue, objectId } = object;
  const value = deepSerializedValue
    ? toRemoteValue(realm, deepSerializedValue)
    : (primitiveValue(object) ?? { type: 'object' });
  if (options.resultOwnership !== 'root' || objectId === undefined) return value;
  realm.handles.add(objectId);
  return Object.assign(value, { handle: objectId });
}
