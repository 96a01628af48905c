import fc from 'fast-check';
import { runInThisContext } from 'node:vm';
import { expect, test } from 'vitest';
import { toExpression } from '../../src/mapper/modules/script/local-value.ts';

function toLocal(value) {
  const entries = (pairs) => [...pairs].map((pair) => pair.map(toLocal));
  if (value === null) return { type: 'null' };
  if (typeof value === 'number' && !Number.isFinite(value)) return { type: 'number', value: String(value) };
  if (typeof value === 'bigint') return { type: 'bigint', value: String(value) };
  if (typeof value !== 'object') return { type: typeof value, value };
  if (Array.isArray(value)) return { type: 'array', value: value.map(toLocal) };
  if (value instanceof Set) return { type: 'set', value: [...value].map(toLocal) };
  if (value instanceof Map) return { type: 'map', value: entries(value) };
  return { type: 'object', value: entries(Object.entries(value)) };
}

test('an expression gives back any value, and text stays text', () => {
  const text = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('__proto__', '");throw 1;("', '\u2028', '${x}'));
  const anything = fc.anything({
    key: text,
    values: [text, fc.double(), fc.boolean(), fc.bigInt(), fc.constantFrom(null, undefined)],
    withMap: true,
    withSet: true,
  });
  const property = fc.property(anything, (value) => {
    const back = runInThisContext(toExpression(toLocal(value), () => 'unused'));
    expect(toLocal(back)).toEqual(toLocal(value));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  [{ type: 'bigint', value: '1;alert()' }, 'an integer'],
  [{ type: 'date', value: 'yesterday' }, 'a date'],
  [{ type: 'date', value: '2020-13-01' }, 'a date'],
  [{ type: 'regexp', value: { pattern: '(' } }, 'a regular expression'],
])('refuses %j', (local, expected) => {
  expect(() => toExpression(local, () => 'unused')).toThrow(`Expected ${expected}`);
});
