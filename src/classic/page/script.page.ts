// These run in the page's own realm, so they lean on syntax and not on built-ins that a page may have replaced.
import { fail } from './dom.page.ts';

type Json = Record<string, unknown>;

/** How a script gives its result. The promise of a body that we made `async` says nothing about a callback. */
export type ScriptKind = 'return' | 'callback' | 'callback in async body';

/** https://w3c.github.io/webdriver/#execute-script. In `args`, an object with the key `marker` stands for a reference. */
export async function runScript(
  script: (...args: unknown[]) => unknown,
  kind: ScriptKind,
  args: unknown[],
  marker: string,
  ...references: unknown[]
): Promise<unknown> {
  if (references.length > 0) reviveReferences(args, marker, references);
  if (kind === 'return') return scriptResult(await script.apply(window, args));
  const NativePromise = (async () => {})().constructor as PromiseConstructor;
  const result = await new NativePromise((resolve, reject) => {
    args[args.length] = resolve;
    const returned = script.apply(window, args) as Partial<Promise<unknown>> | null | undefined;
    if (typeof returned?.then !== 'function') return;
    void returned.then(kind === 'callback' ? resolve : undefined, reject);
  });
  return scriptResult(result);
}

const isNode = (object: Json): boolean => typeof object.nodeType === 'number' && typeof object.cloneNode === 'function';
const isShadowRoot = (node: Json): boolean => node.nodeType === 11 && 'host' in node;

/** WPT wants an error for a script whose whole result is a node that has no reference, such as a text node. */
function scriptResult(value: unknown): unknown {
  const object = value as Json | null;
  if (
    typeof object === 'object' &&
    object &&
    object.window !== object &&
    isNode(object) &&
    object.nodeType !== 1 &&
    !isShadowRoot(object)
  ) {
    fail('javascript error', 'Only elements and shadow roots can be returned');
  }
  return jsonClone(value, []);
}

/** https://w3c.github.io/webdriver/#dfn-json-deserialize, in place. A marker holds the path into `references`. */
function reviveReferences(value: unknown, marker: string, references: unknown[]): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const object = value as Json;
  const path = object[marker] as [number, number?] | undefined;
  if (path) return path[1] === undefined ? references[path[0]] : (references[path[0]] as unknown[])[path[1]];
  for (const key of Object.keys(object)) object[key] = reviveReferences(object[key], marker, references);
  return object;
}

/**
 * https://w3c.github.io/webdriver/#dfn-internal-json-clone, with chromedriver's idea of a list and of `toJSON`.
 * Elements, shadow roots, documents and windows stay as they are, for the serializer.
 */
function jsonClone(value: unknown, seen: unknown[]): unknown {
  // The minifier would turn two comparisons into `== null`, which `document.all` passes.
  switch (value) {
    case undefined:
    case null:
      return null;
  }
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return value;
  if (typeof value === 'bigint' || typeof value === 'symbol' || typeof value === 'function') return {};
  const object = value as Json;
  if (object.window === object) return object;
  if (isNode(object) && (object.nodeType === 1 || object.nodeType === 9 || isShadowRoot(object))) {
    if (object.isConnected && ((object.ownerDocument ?? object) as Document).defaultView) return object;
    const code = isShadowRoot(object) ? 'detached shadow root' : 'stale element reference';
    fail(code, 'The returned node is not in a document');
  }
  for (let index = 0; index < seen.length; index++) {
    if (seen[index] === value) fail('javascript error', 'The result has a circular reference');
  }
  seen[seen.length] = value;
  const json = hasOwnJson(object) ? (object as { toJSON(): unknown }).toJSON() : value;
  const clone = json === value ? cloneContent(object, seen) : jsonClone(json, seen);
  seen.length--;
  return clone;
}

/** An inherited `toJSON` is passed over, so that a `URL` or an application's model comes with its fields. A date has none. */
function hasOwnJson(object: Json): boolean {
  if (typeof object.toJSON !== 'function') return false;
  return {}.hasOwnProperty.call(object, 'toJSON') || {}.toString.call(object) === '[object Date]';
}

function cloneContent(object: Json, seen: unknown[]): unknown {
  if (typeof object.length === 'number' && isIterable(object)) {
    const items: unknown[] = [];
    for (let index = 0; index < object.length; index++) items[index] = jsonClone(object[index], seen);
    return items;
  }
  const clone: Json = { __proto__: null };
  for (const key in object) clone[key] = jsonClone(object[key], seen);
  return clone;
}

function isIterable(object: object): boolean {
  // This is `Symbol.iterator`, also in a page that has replaced `Symbol`.
  const [iterator] = Object.getOwnPropertySymbols(arguments);
  return typeof (object as Record<symbol, unknown>)[iterator!] === 'function';
}

export function propertyOf(element: Element, name: string): unknown {
  return jsonClone((element as unknown as Json)[name], []);
}

/** The windows that a script can reach from this one without having kept a reference. */
export function reachableWindows(): Window[] {
  const found: Window[] = [window];
  const add = (other: Window | null): void => {
    if (other && !found.includes(other)) found[found.length] = other;
  };
  for (let next = 0; next < found.length; next++) {
    const each = found[next]!;
    add(each.parent);
    add(each.opener as Window | null);
    for (let index = 0; index < each.length; index++) add(each[index]!);
  }
  return found;
}
