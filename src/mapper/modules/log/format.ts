import type { Script } from 'webdriver-bidi-protocol';

/** An argument of a console call. CDP's description is the best text for errors, functions, symbols and nodes. */
export interface Argument {
  value: Script.RemoteValue;
  description?: string;
}

/** How much of an object the text shows. The entry's `args` have all of it. */
const MAX_DEPTH = 2;
const MAX_ITEMS = 100;

function inspect(remote: Script.RemoteValue, depth: number): string {
  const list = <T>(items: T[] | undefined, write: (item: T) => string): string =>
    !items || depth > MAX_DEPTH
      ? '…'
      : [...items.slice(0, MAX_ITEMS).map(write), ...(items.length > MAX_ITEMS ? ['…'] : [])].join(', ');
  const inner = (value: Script.RemoteValue | string): string =>
    typeof value === 'string' ? value : inspect(value, depth + 1);
  switch (remote.type) {
    case 'string':
      return depth === 0 ? remote.value : JSON.stringify(remote.value);
    case 'number':
      return String(Number(remote.value));
    case 'boolean':
    case 'bigint':
    case 'date':
      return String(remote.value);
    case 'regexp':
      return `/${remote.value.pattern}/${remote.value.flags ?? ''}`;
    case 'array':
      return `[${list(remote.value, inner)}]`;
    case 'set':
      return `Set {${list(remote.value, inner)}}`;
    case 'map':
      return `Map {${list(remote.value, ([key, value]) => `${inner(key)} => ${inner(value)}`)}}`;
    case 'object':
      return `{${list(remote.value, ([key, value]) => `${inner(key)}: ${inner(value)}`)}}`;
    default:
      return remote.type;
  }
}

function toText({ value, description }: Argument): string {
  const hasContent = 'value' in value && !['node', 'window', 'nodelist', 'htmlcollection'].includes(value.type);
  if (hasContent || description === undefined) return inspect(value, 0);
  return value.type === 'error' ? description.replace(/\n {4}at [^]*$/, '') : description;
}

function convert(specifier: string, argument: Argument): string {
  if (specifier === 'c') return '';
  if (specifier === 'f') return String(Number.parseFloat(toText(argument)));
  if (specifier === 'd' || specifier === 'i') return String(Number.parseInt(toText(argument), 10));
  return toText(argument);
}

/** https://console.spec.whatwg.org/#formatter */
export function formatText(args: Argument[]): string {
  const first = args[0]?.value;
  if (first?.type !== 'string') return args.map(toText).join(' ');
  if (args.length === 1) return first.value;
  let next = 1;
  const text = first.value.replace(/%([sdifoOc%])/g, (match, specifier: string) => {
    if (specifier === '%') return '%';
    const argument = args[next];
    if (!argument) return match;
    next++;
    return convert(specifier, argument);
  });
  return [text, ...args.slice(next).map(toText)].join(' ');
}
