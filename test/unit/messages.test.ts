import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readMessage } from '../../src/bidi/envelope.ts';
import { MAX_DEPTH, parseJson } from '../../src/bidi/json.ts';
import { messageSplitter } from '../../src/cdp/pipe.ts';

function split(bytes, sizes, maxBytes?) {
  const messages = [];
  const feed = messageSplitter((message) => messages.push(message), maxBytes);
  for (let at = 0, i = 0; at < bytes.length; i++) feed(bytes.subarray(at, (at += sizes[i % sizes.length])));
  return messages;
}

test('the pipe’s messages come out whole, however the bytes are cut', () => {
  const texts = fc.array(fc.string({ unit: 'grapheme' }).map((text) => JSON.stringify(text)));
  const property = fc.property(
    texts,
    fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }),
    (messages, sizes) => {
      expect(split(Buffer.from(messages.map((message) => `${message}\0`).join('')), sizes)).toEqual(messages);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('a reply that is too long fails its call, and the next one is read', () => {
  const long = JSON.stringify({ id: 7, result: { text: 'x'.repeat(2000) }, sessionId: 'ABC' });
  const [first, second] = split(Buffer.from(`${long}\0{"id":8}\0`), [64], 500);
  expect([first, second]).toMatchObject([{ id: 7, sessionId: 'ABC', error: {} }, `{"id":8}`]);
});

test('depth is counted outside strings only, and a refusal keeps the id', () => {
  const text = fc.string({ unit: fc.constantFrom('[', '{', ']', '"', '\\', '"id":1,'), maxLength: 300, size: 'max' });
  const property = fc.property(text, fc.integer({ min: MAX_DEPTH - 3, max: MAX_DEPTH + 3 }), (noise, depth) => {
    const params = Array(depth - 1)
      .fill(0)
      .reduce((inner) => [noise, inner], noise);
    const message = { [`_${noise}`]: 'id', params, id: 42 };
    const parse = () => parseJson(JSON.stringify(message));
    if (depth <= MAX_DEPTH) expect(parse()).toEqual(message);
    else expect(parse).toThrow(expect.objectContaining({ id: 42 }));
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

test('any text is either a command or a refusal', () => {
  const fields = fc.record(
    { id: fc.jsonValue(), method: fc.oneof(fc.constant('known'), fc.jsonValue()), params: fc.jsonValue() },
    { requiredKeys: [] },
  );
  const property = fc.property(
    fc.oneof(
      fc.string(),
      fc.json(),
      fields.map((value) => JSON.stringify(value)),
    ),
    (text) => {
      const message = readMessage(text, (method) => method === 'known');
      if ('error' in message) expect(['invalid argument', 'unknown command']).toContain(message.error.code);
      else expect(message).toEqual({ id: expect.any(Number), method: 'known', params: expect.any(Object) });
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
