import { Site } from './site.ts';

/** Set by `npm run test:sharing`: each file's session shares its browser with a busy one. */
export const SHARING = Boolean(process.env.TEST_SHARING);

/** A slow answer paces the neighbour, so that it leaves the tests some of the CPU. */
const ANSWER_MS = 300;

/**
 * Starts a session that has overrides at the widest scope, and keeps opening tabs, workers and prompts. Returns
 * the function that ends it, which throws if one of its commands has failed.
 */
export async function startNeighbour(mapper, capabilities) {
  const [client, site] = [await mapper.newSession(capabilities), await Site.start()];
  site.route('/slow', (_request, response) => setTimeout(() => response.end(), ANSWER_MS));
  site.route('/worker.js', '');
  const url = site.page(`<img src=/slow><script>
    document.cookie = 'neighbour=1'; console.log('neighbour'); new SharedWorker('/worker.js'); alert('neighbour')
  </script>`);
  await client.subscribe(['browsingContext', 'log', 'network', 'script']);
  await client.send('network.setExtraHeaders', {
    headers: [{ name: 'x-neighbour', value: { type: 'string', value: '1' } }],
  });
  await client.send('emulation.setTimezoneOverride', { timezone: 'Asia/Kathmandu', userContexts: ['default'] });

  let busy = true;
  const working = Promise.allSettled([
    (async () => {
      while (busy) {
        const context = await client.createTab();
        for (let loads = 0; loads < 10 && busy; loads++) await client.navigate(context, url);
        await client.send('browsingContext.close', { context });
        client.clear();
      }
    })(),
  ]);
  return async () => {
    busy = false;
    const [outcome] = await working;
    await site.close();
    if (outcome.status === 'rejected') throw outcome.reason;
    await client.send('session.end');
  };
}
