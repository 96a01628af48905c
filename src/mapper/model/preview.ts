import type { Protocol } from 'devtools-protocol';
import type { Script } from 'webdriver-bidi-protocol';

type Preview = Protocol.Runtime.ObjectPreview;
type Property = Pick<Protocol.Runtime.PropertyPreview, 'type' | 'subtype' | 'value'>;

/** V8 shortens longer text in a preview. */
const MAX_PREVIEW_TEXT = 100;

const SAME_NAME = new Set<string | undefined>([
  'array',
  'map',
  'set',
  'weakmap',
  'weakset',
  'generator',
  'error',
  'proxy',
  'promise',
  'typedarray',
  'arraybuffer',
  'node',
  'null',
]);

/** A value from its type and its description: whole for a primitive, without content for most objects. */
function describe({ type, subtype, value = '' }: Property): Script.RemoteValue {
  switch (type) {
    case 'string':
      return { type, value };
    case 'boolean':
      return { type, value: value === 'true' };
    case 'number':
      return { type, value: /^(NaN|-0|-?Infinity)$/.test(value) ? (value as Script.SpecialNumber) : Number(value) };
    case 'bigint':
      return { type, value: value.slice(0, -1) };
    case 'undefined':
    case 'symbol':
    case 'function':
      return { type };
    default: {
      const regexp = subtype === 'regexp' && /^\/([^]*)\/(\w*)$/.exec(value);
      if (regexp) return { type: 'regexp', value: { pattern: regexp[1]!, flags: regexp[2] } };
      const time = subtype === 'date' ? Date.parse(value) : NaN;
      if (!Number.isNaN(time)) return { type: 'date', value: new Date(time).toISOString() };
      return { type: SAME_NAME.has(subtype) ? subtype : 'object' } as Script.RemoteValue;
    }
  }
}

const describeObject = ({ type, subtype, description }: Protocol.Runtime.RemoteObject | Preview): Script.RemoteValue =>
  describe({ type, subtype, value: description });

const isIndex = ({ name }: { name: string }): boolean => /^\d+$/.test(name);

/** What CDP said of an object when it was logged, for when the page cannot be asked: its first properties. */
export function fromPreview(object: Protocol.Runtime.RemoteObject): Script.RemoteValue {
  const remote = describeObject(object);
  const { preview } = object;
  if (!preview) return remote;
  switch (remote.type) {
    case 'array':
      return { type: 'array', value: preview.properties.filter(isIndex).map(describe) };
    case 'object':
      return { type: 'object', value: preview.properties.map((property) => [property.name, describe(property)]) };
    case 'set':
      return { type: 'set', value: preview.entries?.map(({ value }) => describeObject(value)) };
    case 'map':
      return {
        type: 'map',
        value: preview.entries?.map(({ key = preview, value }) => [
          key.type === 'string' ? (key.description ?? '') : describeObject(key),
          describeObject(value),
        ]),
      };
    default:
      return remote;
  }
}

/** The value as it was when logged, if the preview holds it in full; otherwise the value as it is now. */
function asLogged(property: Property | undefined, now: Script.RemoteValue | undefined): Script.RemoteValue {
  if (!property) return now ?? { type: 'undefined' };
  const primitive = property.subtype === 'null' || !['object', 'function', 'accessor'].includes(property.type);
  const whole = primitive && (property.value?.length ?? 0) < MAX_PREVIEW_TEXT;
  return whole || !now ? describe(property) : now;
}

/** An object is serialized after it was logged. This takes the page's changes since then out of its top level. */
export function rewind(remote: Script.RemoteValue, preview: Preview | undefined): void {
  if (!preview) return;
  const logged = new Map(preview.properties.map((property) => [property.name, property]));
  // The preview of a `String` object has its text in place of its characters.
  if (logged.has('[[PrimitiveValue]]')) return;
  if (remote.type === 'object' && remote.value) {
    remote.value = remote.value
      .filter(([key]) => preview.overflow || typeof key !== 'string' || logged.has(key))
      .map(([key, value]) => [key, asLogged(typeof key === 'string' ? logged.get(key) : undefined, value)]);
  } else if (remote.type === 'array' && remote.value && !preview.overflow) {
    const now = remote.value;
    const length = Number(/\((\d+)\)$/.exec(preview.description ?? '')?.[1] ?? now.length);
    // A sparse array can claim a length of billions, so one that is longer than its known items is left as it is.
    if (length > Math.max(now.length, logged.size)) return;
    remote.value = Array.from({ length }, (_, index) => asLogged(logged.get(String(index)), now[index]));
  }
}
