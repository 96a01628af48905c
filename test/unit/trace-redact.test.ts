import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Redactor, secretFieldsOf } from '../../src/trace/redact.ts';

const S = 'hunter2';
const bytes = { type: 'string', value: S };
const copy = (method, params, masking = true) => new Redactor(masking, secretFieldsOf(method, params)).copy(params);

test.for([
  ['network.setExtraHeaders', { headers: [{ name: 'Proxy-Authorization', value: bytes }] }],
  ['network.continueRequest', { cookies: [{ name: 'id', value: bytes }] }],
  ['network.continueWithAuth', { credentials: { username: S, password: S } }],
  ['storage.getCookies', { filter: { value: bytes } }],
  ['input.performActions', { actions: [{ actions: [{ type: 'keyDown', value: S }] }] }],
  ['browsingContext.handleUserPrompt', { userText: S }],
  ['browsingContext.navigate', { url: `https://me:${S}@example.test/` }],
  ['browsingContext.navigate', { url: `https://me:a@${S}@example.test/` }],
  ['script.callFunction', { arguments: [{ type: 'object', value: [['password', bytes]] }] }],
  ['script.callFunction', { arguments: [{ type: 'map', value: [[{ type: 'string', value: 'apiKey' }, bytes]] }] }],
  ['GET /cookie/id', { name: 'id', value: S }],
  ['POST /element/e/value', { text: S, value: [S] }],
  ['POST /alert/text', { text: S }],
  ['goog:cdp.sendCommand', { method: 'Input.insertText', params: { text: S } }],
  ['POST /goog/cdp/execute', { cmd: 'Network.setCookie', params: { name: 'id', value: S } }],
  ['Input.dispatchKeyEvent', { text: S, unmodifiedText: S, key: S, code: S, windowsVirtualKeyCode: S }],
  ['Fetch.fulfillRequest', { responseHeaders: [{ name: 'set-cookie', value: S }], binaryResponseHeaders: S }],
  ['Network.setExtraHTTPHeaders', { headers: { cookie: S, 'X-Api-Key': S } }],
])('%s is masked unless secrets are asked for', ([method, params]) => {
  expect(JSON.stringify(copy(method, params))).not.toContain(S);
  expect(copy(method, params, false)).toEqual(params);
});

test('a cookie keeps all but its value, and a refusal does not quote a secret', () => {
  const redactor = new Redactor(true);
  expect(redactor.copy({ cookie: { name: 'id', value: S, path: '/' } })).toEqual({
    cookie: { name: 'id', value: '[masked]', path: '/' },
  });
  const { error } = redactor.outcome({
    error: { code: 'invalid argument', message: `value: expected object, got "${S}"` },
  });
  expect(error.message).toBe('value: expected object, got [masked]');
});

test('what is cut tells its size', () => {
  const { text, list }: any = copy('any', { text: 'x'.repeat(5000), list: Array(300).fill(1) });
  expect(text).toBe(`${'x'.repeat(2000)}… [cut: 5000 characters]`);
  expect(list).toEqual([...Array(100).fill(1), '[cut: 300 items]']);
});

test('the copy of any value is bounded, and the value is left alone', () => {
  fc.assert(
    fc.property(fc.jsonValue(), fc.nat(150), (leaf, width) => {
      const before = JSON.stringify(leaf);
      const wide = Array(width).fill(Array(width).fill([leaf, 'x'.repeat(width * 20)]));
      expect(JSON.stringify(copy('any', wide)).length).toBeLessThan(200_000);
      expect(JSON.stringify(leaf)).toBe(before);
    }),
    { seed: 1, numRuns: 50 },
  );
});
