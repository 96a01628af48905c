import { Driver } from '../support/classic.ts';
import { expect, expectError, inBothModes } from '../support/fixtures.ts';

/** Escapes, and characters of two and four bytes, fall on the cuts between slices. */
const TEXT = 'é"😀\\\nxyz'.repeat(130_000);

inBothModes({}, (test, mode) => {
  test('large values reach the page and come back whole, over classic and BiDi', async ({ mapper }) => {
    const driver = await Driver.start(mapper, { webSocketUrl: true });
    const [client, context] = [await driver.bidi(), await driver.get('/window')];
    const value = { text: TEXT, list: Array.from({ length: 1500 }, (_, i) => `${i}`.padEnd(1000)) };
    const [length, { text, list }] = await driver.run('return [arguments[0].text.length, arguments[0]]', value);
    expect([length, text === TEXT, list.join() === value.list.join()]).toEqual([TEXT.length, true, true]);

    await client.subscribe('log.entryAdded');
    const call = (functionDeclaration, text) =>
      client.send('script.callFunction', {
        functionDeclaration,
        arguments: [{ type: 'string', value: text }],
        target: { context },
        awaitPromise: false,
      });
    const [echo] = await Promise.all([
      call('(text) => (console.log(text), window.seen = text)', TEXT),
      call('() => console.log(seen.length)', ''),
    ]);
    expect(echo.result.value === TEXT).toBe(true);
    expect(client.events('log.entryAdded').map((entry) => entry.text.length)).toEqual([TEXT.length, 7]);

    if (mode === 'launch') {
      await expectError(call('() => {}', 'x'.repeat(100 * 2 ** 20)), 'invalid argument', '100 MB');
      expect(await client.evaluate(context, 'seen.length')).toBe(TEXT.length);
    }
    await driver.delete();
  });
});
