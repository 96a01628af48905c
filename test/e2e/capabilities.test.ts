import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { can } from '../support/abilities.ts';
import { expect, test } from '../support/fixtures.ts';
import { scratchFolder } from '../support/system.ts';

test('session.new applies goog:chromeOptions, and names what has no effect', async ({ mapper, site }) => {
  const profile = await scratchFolder();
  const client = await mapper.newSession({
    'goog:loggingPrefs': { browser: 'ALL' },
    'goog:chromeOptions': {
      args: [`--user-data-dir=${profile}`],
      localState: { 'probe.mark': 'kept' },
      mobileEmulation: { deviceMetrics: { width: 360, height: 640, pixelRatio: 3 }, userAgent: 'Pocket/1' },
      mobileEmulaton: {},
      w3c: true,
    },
  });
  expect(client.session.capabilities['mapper:ignored']).toEqual([
    ...(can('preferences') ? [] : ['localState']),
    'mobileEmulaton',
    'goog:loggingPrefs',
  ]);
  await mapper.printed('mobileEmulaton');
  const tab = await client.createTab();
  await client.navigate(tab, site.page('x'));
  expect(await client.evaluate(tab, '[navigator.userAgent, devicePixelRatio]')).toEqual(['Pocket/1', 3]);
  await client.send('session.end');
  expect(JSON.parse(await readFile(join(profile, 'Local State'), 'utf8')).probe).toEqual({ mark: 'kept' });
});
