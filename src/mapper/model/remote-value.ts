import { randomUUID } from 'node:crypto';
import type { Protocol } from 'devtools-protocol';
import type { Script } from 'webdriver-bidi-protocol';
import { sharedIdOf } from './nodes.ts';
import type { Realm } from './objects.ts';

/** Chromium's deep serialization is BiDi's, but for the fields that `toRemoteValue` replaces. */
interface DeepValue {
  type: string;
  value?: unknown;
  weakLocalObjectReference?: number;
  internalId?: string;
  sharedId?: string;
}

interface DeepNode {
  backendNodeId?: number;
  loaderId?: string;
  frameId?: string;
  localName?: string;
  namespaceURI?: string;
  children?: DeepValue[];
  shadowRoot?: DeepValue | null;
}

const MAX_INT32 = 0x7fffffff;

/**
 * The shadow root of any other element, such as an `input`, is the browser's own, which no page can see.
 * https://dom.spec.whatwg.org/#valid-shadow-host-name
 */
const canHostShadow = ({ localName = '', namespaceURI }: DeepNode): boolean =>
  namespaceURI === 'http://www.w3.org/1999/xhtml' &&
  /-|^(article|aside|blockquote|body|div|footer|h[1-6]|header|main|nav|p|section|span)$/.test(localName);

export function cdpSerialization(options: Script.SerializationOptions = {}): Protocol.Runtime.SerializationOptions {
  const { maxDomDepth = 0, maxObjectDepth, includeShadowTree } = options;
  const serialization: Protocol.Runtime.SerializationOptions = { serialization: 'deep' };
  if (maxObjectDepth != null) serialization.maxDepth = Math.min(maxObjectDepth, MAX_INT32);
  if (maxDomDepth !== 0 || includeShadowTree !== undefined) {
    serialization.additionalParameters = {
      maxNodeDepth: Math.min(maxDomDepth ?? MAX_INT32, MAX_INT32),
      includeShadowTree,
    };
  }
  return serialization;
}

/**
 * Turns a deep serialization into a remote value, in place.
 * https://w3c.github.io/webdriver-bidi/#serialize-as-a-remote-value
 */
export function toRemoteValue(realm: Realm, serialized: Protocol.Runtime.DeepSerializedValue): Script.RemoteValue {
  const repeated = new Map<number, DeepValue[]>();

  const convert = (deep: DeepValue): void => {
    if (deep.weakLocalObjectReference !== undefined) {
      const same = repeated.get(deep.weakLocalObjectReference) ?? [];
      repeated.set(deep.weakLocalObjectReference, same);
      same.push(deep);
      delete deep.weakLocalObjectReference;
    }
    if (deep.type === 'platformobject') deep.type = 'object';
    else if (deep.type === 'node' && deep.value) {
      const node = deep.value as DeepNode;
      if (node.backendNodeId !== undefined) deep.sharedId = sharedIdOf(realm, node.backendNodeId, node.loaderId);
      delete node.backendNodeId;
      delete node.loaderId;
      delete node.frameId;
      node.children?.forEach(convert);
      if (node.shadowRoot && !canHostShadow(node)) node.shadowRoot = null;
      if (node.shadowRoot) convert(node.shadowRoot);
    } else if (Array.isArray(deep.value)) {
      for (const item of deep.value as (DeepValue | [string | DeepValue, DeepValue])[]) {
        if (!Array.isArray(item)) convert(item);
        else {
          if (typeof item[0] !== 'string') convert(item[0]);
          convert(item[1]);
        }
      }
    }
  };
  convert(serialized);

  for (const same of repeated.values()) {
    const internalId = randomUUID();
    // Chromium writes a repeated object out only once. BiDi wants the `sharedId` on each occurrence of a node.
    const sharedId = same.find((deep) => deep.sharedId)?.sharedId;
    for (const deep of same) Object.assign(deep, sharedId ? { internalId, sharedId } : { internalId });
  }
  return serialized as Script.RemoteValue;
}

/** The remote value of a primitive, which CDP has already given whole. `undefined` for anything else. */
export function primitiveValue(object: Protocol.Runtime.RemoteObject): Script.RemoteValue | undefined {
  const { type, unserializableValue } = object;
  switch (type) {
    case 'undefined':
    case 'symbol':
      return { type };
    case 'string':
    case 'boolean':
    case 'number':
      return { type, value: unserializableValue ?? (object.value as unknown) } as Script.RemoteValue;
    case 'bigint':
      return { type, value: unserializableValue?.slice(0, -1) ?? '0' };
    default:
      return object.subtype === 'null' ? { type: 'null' } : undefined;
  }
}

export function toStackTrace(trace: Protocol.Runtime.StackTrace | undefined): Script.StackTrace {
  const callFrames = (trace?.callFrames ?? []).map(({ url, functionName, lineNumber, columnNumber }) => ({
    url,
    functionName,
    lineNumber: Math.max(lineNumber, 0),
    columnNumber: Math.max(columnNumber, 0),
  }));
  return { callFrames };
}

/** What was thrown, in one piece of text without its stack. */
export function exceptionText({ exception, text }: Protocol.Runtime.ExceptionDetails): string {
  if (!exception) return text;
  if (exception.description === undefined) return String(exception.value);
  // CDP describes these as source code: `1n` and `-0`.
  if (exception.type === 'bigint') return exception.description.slice(0, -1);
  if (exception.type === 'number') return String(Number(exception.description));
  return exception.subtype === 'error' ? exception.description.replace(/\n {4}at [^]*$/, '') : exception.description;
}
