import { Driver } from '../support/classic.ts';
import { expect, expectError, test } from '../support/fixtures.ts';
import { http, ownMapper } from '../support/system.ts';

test('inputs of a few megabytes fit in a heap of 100 MB', async ({ site }) => {
  const mapper = await ownMapper([], { NODE_OPTIONS: '--max-old-space-size=100' });
  const alwaysMatch = {
    browserName: 'other',
    ...Object.fromEntries(Array.from({ length: 2000 }, (_, i) => [`x:${i}`, 1])),
  };
  const capabilities = { alwaysMatch, firstMatch: Array.from({ length: 5000 }, () => ({})) };
  expect((await http(mapper, 'POST', '/session', { capabilities })).value.error).toBe('session not created');

  const driver = await Driver.start(mapper, { webSocketUrl: true, timeouts: { pageLoad: null, implicit: null } });
  expect(await driver.get('/timeouts')).toEqual({ implicit: null, pageLoad: null, script: 30_000 });
  const client = await driver.bidi();
  const events = Array.from({ length: 500_000 }, () => 1);
  await expectError(client.send('session.subscribe', { events }), 'invalid argument', 'events[0]');

  await driver.go(site.page('<textarea onkeydown="fetch(`/typing`); onkeydown = null"></textarea>'));
  const typing = (await driver.find('textarea')).type('A'.repeat(3_000_000));
  await Promise.race([typing, site.request('/typing')]);
  await client.send('session.end');
  await expect(typing).rejects.toMatchObject({ code: 'invalid session id' });
});
