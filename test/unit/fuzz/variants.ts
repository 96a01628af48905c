import fc from 'fast-check';

/** Pieces of text that mean something to one of our parsers. */
const TOKENS = [
  ...' \t\n"\'\\/.,;:=-+*?#@%&[]{}()a1é\0'.split(''),
  '://',
  '\\"',
  'a.',
  'a/',
  'a,',
  'a=1;',
  '"a" ',
  '%s',
];

const isTree = (value) => typeof value === 'object' && value !== null;

/** The path of every part of `value`, its own included. */
const pathsIn = (value, path = []) => [
  path,
  ...(isTree(value) ? Object.keys(value).flatMap((key) => pathsIn(value[key], [...path, key])) : []),
];

function replaced(value, [key, ...rest], change) {
  if (key === undefined) return change(value);
  const copy = Array.isArray(value) ? [...value] : { ...value };
  copy[key] = replaced(value[key], rest, change);
  return copy;
}

const token = fc.constantFrom(...TOKENS);
const edit = fc.record({ at: fc.double({ min: 0, max: 1, noNaN: true }), text: token });

function insert(text, edits, count) {
  const places = edits.map(({ at, text: piece }) => [Math.round(at * text.length), piece]);
  return places
    .toSorted(([a], [b]) => b - a)
    .reduce((all, [at, piece]) => all.slice(0, at) + piece.repeat(count) + all.slice(at), text);
}

function grown(part, { edits, ending, other, strange }, count) {
  if (typeof part === 'string') return insert(part, edits, count) + ending;
  // The items of a list differ, as the names of headers do.
  const numbered = (item, i) =>
    typeof item === 'string'
      ? `${item}${i}`
      : typeof item?.name === 'string'
        ? { ...item, name: `${item.name}${i}` }
        : item;
  if (Array.isArray(part))
    return Array.from({ length: count }, (_, i) => (strange ? other : numbered(part[0] ?? 0, i)));
  if (!isTree(part)) return part;
  const keys = strange ? [edits[0].text.repeat(count)] : Array.from({ length: count }, (_, i) => `x:${i}`);
  return { ...part, ...Object.fromEntries(keys.map((key) => [key, other])) };
}

/**
 * Functions from a size to an input that is like one of the samples, but in which a string, a list or an object has
 * grown to that size. With `typed`, no part changes its type, as for a parser that stands behind a schema.
 */
export function growing(samples, typed) {
  const growth = fc.record({
    edits: fc.array(edit, { minLength: 1, maxLength: 2 }),
    ending: fc.oneof(fc.constant(''), token),
    other: typed ? fc.constant('a') : fc.constantFrom(-1, 'a', {}, null),
    strange: typed ? fc.constant(false) : fc.boolean(),
  });
  return fc.constantFrom(...samples).chain((sample) => {
    // Inner parts grow first, so that the path of each still leads somewhere.
    const places = fc.array(fc.tuple(fc.constantFrom(...pathsIn(sample)), growth), { minLength: 1, maxLength: 2 });
    return places.map((chosen) => {
      const apart = chosen.filter(([path], i) => i === 0 || !overlap(path, chosen[0][0]));
      const make = (size) =>
        apart.reduce((all, [path, how]) => replaced(all, path, (part) => grown(part, how, size)), sample);
      return Object.assign(make, { [fc.toStringMethod]: () => `at size 3: ${JSON.stringify(make(3)).slice(0, 600)}` });
    });
  });
}

const overlap = (a, b) => a.every((key, i) => i >= b.length || key === b[i]);

/** Samples in which one part is damaged. */
export function damaged(samples, typed) {
  const text = fc.oneof(fc.string({ unit: token }), fc.string({ unit: 'binary' }));
  const other = fc.oneof(text, fc.jsonValue({ maxDepth: 2 }), fc.constantFrom(-1, 2 ** 53, 0.5, []));
  const replacedPart = fc
    .constantFrom(...samples)
    .chain((sample) =>
      fc
        .tuple(fc.constantFrom(...pathsIn(sample)), typed ? text : other)
        .map(([path, value]) => replaced(sample, path, (part) => (!typed || typeof part === 'string' ? value : part))),
    );
  return fc.oneof(
    replacedPart,
    growing(samples, typed).map((make) => make(1)),
  );
}
