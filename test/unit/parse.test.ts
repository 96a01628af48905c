import { expect, test } from 'vitest';
import { parse } from '../../src/bidi/parse.ts';
import { GetTree, Navigate } from '../../src/bidi/schemas/browsing-context.ts';
import { CallFunction } from '../../src/bidi/schemas/script.ts';
import { Subscribe } from '../../src/bidi/schemas/session.ts';

const call = (more) => ({ functionDeclaration: '', awaitPromise: true, target: { context: 'c' }, ...more });

test.each([
  [Navigate, { url: 'u' }, 'params.context: expected string, got nothing'],
  [
    Navigate,
    { context: 'c', url: 'u', wait: 'soon' },
    'params.wait: expected "none" or "interactive" or "complete", got "soon"',
  ],
  [GetTree, { maxDepth: -1 }, 'params.maxDepth: expected at least 0, got -1'],
  [GetTree, { maxDepth: 1.5 }, 'params.maxDepth: expected integer, got 1.5'],
  [Subscribe, { events: [] }, 'params.events: expected at least 1 item(s), got []'],
  [CallFunction, call({ target: { context: 1 } }), 'params.target.context: expected string, got 1'],
  [
    CallFunction,
    call({ arguments: [{ type: 'array', value: [{ type: 'boolean', value: 'yes' }] }] }),
    'params.arguments[0].value[0].value: expected boolean, got "yes"',
  ],
  [
    CallFunction,
    call({ this: { type: 'object', value: [['key', { type: 'number', value: 'many' }]] } }),
    'params.this.value[0][1].value: expected number or "NaN" or "-0" or "Infinity" or "-Infinity", got "many"',
  ],
])('names the field, what was expected and what came (%#)', (schema, params, message) => {
  expect(() => parse(schema, params)).toThrow(expect.objectContaining({ code: 'invalid argument', message }));
});

test('cuts a long value and ignores unknown keys', () => {
  expect(() => parse(GetTree, { maxDepth: 'x'.repeat(1e6) })).toThrow(/got "x{79}…$/);
  expect(parse(GetTree, { root: 'c', extra: 1 })).toEqual({ root: 'c' });
});
