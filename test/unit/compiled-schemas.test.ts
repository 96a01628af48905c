import { expect, test } from 'vitest';
import { compiled, parse } from '../../src/bidi/parse.ts';
import { CaptureScreenshot, Navigate } from '../../src/bidi/schemas/browsing-context.ts';
import { PerformActions } from '../../src/bidi/schemas/input.ts';
import { ContinueRequest } from '../../src/bidi/schemas/network.ts';
import { CallFunction, Evaluate } from '../../src/bidi/schemas/script.ts';
import { sampleCommands } from '../support/sample-commands.ts';

const samples = sampleCommands({
  context: 'c',
  userContext: 'u',
  url: 'http://127.0.0.1/',
  element: { sharedId: 's' },
  folder: '/',
});

/** `value` itself, and `value` with each of its parts replaced in turn. */
function* variations(value) {
  yield* [value, undefined, null, -1, 0.5, '', true, [], {}];
  if (typeof value !== 'object' || value === null) return;
  for (const key of Object.keys(value))
    for (const part of variations(value[key])) yield Object.assign(structuredClone(value), { [key]: part });
}

function outcome(schema, params) {
  try {
    return parse(schema, params);
  } catch (error) {
    return error.message;
  }
}

test.each([
  ['script.evaluate', Evaluate],
  ['script.callFunction', CallFunction],
  ['input.performActions', PerformActions],
  ['network.continueRequest', ContinueRequest],
  ['browsingContext.navigate', Navigate],
  ['browsingContext.captureScreenshot', CaptureScreenshot],
])('%s is checked in the same way once its schema is compiled', (name, schema) => {
  const fast = Array.from({ length: 50 }, () => compiled(schema)).at(-1);
  expect(fast).not.toBe(schema);
  for (const params of variations(samples[name])) expect(outcome(fast, params)).toEqual(outcome(schema, params));
});
