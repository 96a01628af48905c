import { createTest, expect } from '../support/fixtures.ts';
import { networkEvent } from '../support/network.ts';

for (const sessions of ['1', '2']) {
  const test = createTest({ args: ['--sessions-per-browser', sessions] });

  test(`held requests do not outlive their session: ${sessions} per browser`, async ({ mapper, site }) => {
    for (const ending of ['session.end', 'browser.close']) {
      const client = await mapper.newSession();
      const [page, blank] = [await client.createTab(), await client.createTab()];
      await client.navigate(page, site.page('<link rel="icon" href="data:,">'));
      await client.subscribe('network.beforeRequestSent');
      await client.send('network.addIntercept', { phases: ['beforeRequestSent'] });
      await client.evaluate(page, `fetch('/held-fetch', { keepalive: true }); navigator.sendBeacon('/held-beacon')`);
      await client.evaluate(blank, `location = '${site.url('/held-page')}'`);
      for (const kind of ['fetch', 'beacon', 'page']) await networkEvent(client, 'beforeRequestSent', `/held-${kind}`);
      await client.send(ending);
    }
    // A request that had slipped out would be here before that of a later session.
    const client = await mapper.newSession();
    await client.navigate(await client.createTab(), site.url('/later'));
    await client.send('session.end');
    expect(site.requests.filter(({ path }) => path.startsWith('/held'))).toEqual([]);
  });
}
