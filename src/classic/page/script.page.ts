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
  if (kind === 'return') return jsonClone(await script.apply(window, args), []);
  const NativePromise = (async () => {})().constructor as PromiseConstructor;
  const result = await new NativePromise((resolve, reject) => {
    args[args.length] = resolve;
    const returned = script.apply(window, args) as Partial<Promise<unknown>> | null | undefined;
    if (typeof returned?.then !== 'function') return;
    void returned.then(kind === 'callback' ? resolve : undefined, reject);
  });
  return jsonClone(result, []);
}

/** https://w3c.github.io/webdriver/#dfn-json-deserialize, in place. A marker holds the path into `references`. */
export function reviveReferences(value: unknown, marker: string, references: unknown[]): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const object = value as Json;
  const path = object[marker] as [number, number?] | undefined;
  if (path) return path[1] === undefined ? references[path[0]] : (references[path[0]] as unknown[])[path[1]];
  for (const key of Object.keys(object)) object[key] = reviveReferences(object[key], marker, references);
  return object;
}

/** https://w3c.github.io/webdriver/#dfn-internal-json-clone. Nodes and windows stay as they are, for the serializer. */
export function jsonClone(value: unknown, seen: unknown[]): unknown {
  if (typeof value === 'bigint') fail('javascript error', 'A BigInt cannot be returned as JSON');
  if (value === undefined || value === null || typeof value === 'symbol') return null;
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') return value;
  const object = value as Json;
  if (object.window === object) return object;
  if (typeof object.nodeType === 'number' && typeof object.cloneNode === 'function') {
    const isShadowRoot = object.nodeType === 11 && 'host' in object;
    if (object.nodeType !== 1 && !isShadowRoot)
      fail('javascript error', 'Only elements and shadow roots can be returned');
    if (object.isConnected && (object.ownerDocument as Document).defaultView) return object;
    fail(isShadowRoot ? 'detached shadow root' : 'stale element reference', 'The returned node is not in a document');
  }
  for (let index = 0; index < seen.length; index++) {
    if (seen[index] === value) fail('javascript error', 'The result has a circular reference');
  }
  seen[seen.length] = value;
  const collection = /^\[object (Arguments|Array|DOMTokenList|FileList|HTML\w*Collection|\w*NodeList)\]$/;
  let clone: unknown;
  if (collection.test({}.toString.call(value))) {
    const items: unknown[] = (clone = []);
    for (let index = 0; index < (object.length as number); index++) items[index] = jsonClone(object[index], seen);
  } else if (typeof object.toJSON === 'function') {
    const json = (object as { toJSON(): unknown }).toJSON();
    clone = json === value ? cloneProperties(object, seen) : jsonClone(json, seen);
  } else clone = cloneProperties(object, seen);
  seen.length--;
  return clone;
}

export function cloneProperties(object: Json, seen: unknown[]): Json {
  const clone: Json = { __proto__: null };
  for (const key in object) {
    const value = object[key];
    // Inherited attributes, such as the name of a file, are data. Inherited methods are not.
    if (typeof value !== 'function' || {}.hasOwnProperty.call(object, key)) clone[key] = jsonClone(value, seen);
  }
  return clone;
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
