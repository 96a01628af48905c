import { once } from 'node:events';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { CLIENT_LIMITS, MAX_VALUES, parseJson } from '../../src/bidi/json.ts';
import { IncomingJson, LARGE } from '../../src/common/json/incoming.ts';
import { startOf } from '../../src/common/json/long-strings.ts';
import { Outbox, slicesOf, toJsonText } from '../../src/common/json/outgoing.ts';
import { SlicedParser } from '../../src/common/json/sliced-parser.ts';
import { readLargeMessages } from '../../src/common/json/websocket.ts';

const LIMITS = { ...CLIENT_LIMITS, maxBytes: 4 * LARGE };
const size = fc.integer({ min: 1, max: 12 });

function parseInSlices(text, sliceLength, chunkLength) {
  const parser = new SlicedParser(LIMITS, sliceLength);
  for (let at = 0; at < text.length; at += chunkLength) parser.write(text.slice(at, at + chunkLength));
  return parser.end();
}

function outcome(parse) {
  try {
    return JSON.stringify(parse());
  } catch (error) {
    return error.name;
  }
}

test('the sliced parser agrees with JSON.parse, on valid and on damaged texts', () => {
  const tokens = ['[', ']', '{', '}', ',', ':', '"', '\\', '\\u00e9', ' ', '1', '"a":', '"7":', '"__proto__":', 'null'];
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(1), fc.constantFrom('', ...tokens)), { maxLength: 2 });
  const text = fc.oneof(
    fc.json({ stringUnit: 'binary' }),
    fc.string({ unit: fc.constantFrom(...tokens) }),
    fc.constant('{"a":"xxxx","7":[1,[2,3],{}],"a":{"__proto__":"yy\\"yy","1":[""]},"b":"\\ud83d\\ude00"}'),
  );
  const property = fc.property(text, damage, size, size, (valid, edits, sliceLength, chunkLength) => {
    const given = edits.reduce((all, [place, drop, add]) => {
      const at = place % (all.length + 1);
      return all.slice(0, at) + add + all.slice(at + drop);
    }, valid);
    expect(outcome(() => parseInSlices(given, sliceLength, chunkLength))).toBe(outcome(() => JSON.parse(given)));
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test('the slices of a value are its JSON, also when its strings came in slices', () => {
  const property = fc.property(fc.jsonValue({ stringUnit: 'binary' }), size, (json, length) => {
    const text = JSON.stringify(json);
    const value = { gone: undefined, json, again: parseInSlices(text, 2, 5), list: [undefined, new Date(0)] };
    const bytes = Buffer.concat([...slicesOf(value, length)].map((slice) => Buffer.from(slice)));
    expect(JSON.stringify(JSON.parse(bytes.toString()))).toBe(JSON.stringify(value));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(startOf(parseInSlices('"abcdefghijkl"', 2, 3) as string, 5)).toBe('abcde');
});

test('messages wait behind a large one', async () => {
  const written = [];
  const outbox = new Outbox({ whole: (text) => written.push(text), slice: (_, last) => last && written.push('large') });
  for (const value of [[1], ['x'.repeat(2 * LARGE)], [2]]) outbox.send(toJsonText(value));
  expect(written).toEqual(['[1]']);
  await new Promise<void>((resolve) => outbox.send(resolve));
  expect(written).toEqual(['[1]', 'large', '[2]']);
});

test.each(['{"id":7,"params":[%]}', '{"params":[%],"id":7}', '{"params":[%],"id":7,"method":"m"}'])(
  'a large message beyond a limit keeps its id: %s',
  (template) => {
    const json = new IncomingJson({ ...LIMITS, maxBytes: Infinity });
    json.write(Buffer.from(template.replace('%', `${'0,'.repeat(MAX_VALUES)}0`)));
    expect(() => parseJson(json.end())).toThrow(expect.objectContaining({ id: 7 }));
  },
);

async function socketPair() {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, maxPayload: LIMITS.maxBytes });
  await once(server, 'listening');
  const received = [];
  server.on('connection', (socket, request) => {
    socket.on('error', () => {}).on('message', (data) => received.push(parseJson((data as Buffer).toString())));
    readLargeMessages(socket, request.socket, LIMITS, (message) => received.push(parseJson(message)));
  });
  const client = new WebSocket(`ws://127.0.0.1:${(server.address() as any).port}`);
  await once(client, 'open');
  onTestFinished(() => (client.terminate(), server.close()));
  return { client, received };
}

test('a socket’s small, large and fragmented messages arrive whole and in order', async () => {
  const { client, received } = await socketPair();
  const large = { text: 'é"😀'.repeat(LARGE / 4), list: Array(1000).fill('x') };
  client.send('1');
  client.send(JSON.stringify(large));
  for (const byte of Buffer.from('"é😀"')) {
    client.send(Buffer.of(byte), { binary: false, fin: false });
    client.ping();
  }
  client.send('');
  for (let i = 0; i < 20_000; i++) client.send('2');
  client.close();
  await once(client, 'close');
  expect(JSON.stringify(received) === JSON.stringify([1, large, 'é😀', ...Array(20_000).fill(2)])).toBe(true);
});

test.for([
  [1007, [Buffer.of(0x22), Buffer.of(0xc3, 0x22)]],
  [1009, Array(5).fill(Buffer.alloc(LARGE, ' '))],
  [1009, [Buffer.alloc(5 * LARGE, ' ')]],
])('bad fragments close the socket with %i', async ([code, fragments]: any) => {
  const { client, received } = await socketPair();
  fragments.forEach((fragment, i) => client.send(fragment, { binary: false, fin: i === fragments.length - 1 }));
  expect([(await once(client, 'close'))[0], received]).toEqual([code, []]);
});
