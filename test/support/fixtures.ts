import { test as base, describe, expect } from 'vitest';
import { startChromium } from './chromium.ts';
import { startMapper } from './mapper.ts';
import { SHARING, startNeighbour } from './neighbour.ts';
import { Site } from './site.ts';

export { describe, expect };

/**
 * The tests of a file share one program and one session. Each test gets a site and, if it asks, a tab.
 * Its tabs, user contexts and subscriptions go when it ends; a global setting it must undo itself.
 */
export function createTest({ mode = 'launch', capabilities = {}, args = [] } = {}) {
  return base.extend<any>({
    mapper: [
      async ({}, use) => {
        const chromium = mode === 'attach' ? await startChromium() : undefined;
        const sharing = SHARING && !args.includes('--sessions-per-browser') && !capabilities['mapper:ownBrowser'];
        const mapper = await startMapper([
          ...args,
          ...(chromium ? ['--attach', chromium.httpUrl] : []),
          ...(sharing ? ['--sessions-per-browser', '8'] : []),
        ]);
        const stopNeighbour = sharing
          ? await startNeighbour(mapper, { acceptInsecureCerts: capabilities.acceptInsecureCerts })
          : undefined;
        await use(mapper);
        try {
          await stopNeighbour?.();
        } finally {
          await mapper.stop();
          await chromium?.stop();
        }
        expect(mapper.output()).not.toContain('Unexpected error');
      },
      { scope: 'file' },
    ],
    sharedClient: [
      async ({ mapper }, use) => {
        const client = await mapper.newSession(capabilities);
        await use(client);
        await client.send('session.end');
      },
      { scope: 'file' },
    ],
    client: async ({ sharedClient: client }, use) => {
      const tabs = async () => (await client.send('browsingContext.getTree')).contexts.map((info) => info.context);
      const before = await tabs();
      const subscriptions = [];
      const record = (data) => subscriptions.push(JSON.parse(data).result?.subscription);
      client.socket.on('message', record);
      client.clear();
      await use(client);
      client.socket.off('message', record);
      // The test may have removed any of these itself.
      await Promise.allSettled(
        subscriptions.filter(Boolean).map((id) => client.send('session.unsubscribe', { subscriptions: [id] })),
      );
      for (const { userContext } of (await client.send('browser.getUserContexts')).userContexts) {
        if (userContext !== 'default') await client.send('browser.removeUserContext', { userContext });
      }
      const added = (await tabs()).filter((context) => !before.includes(context));
      await Promise.allSettled(added.map((context) => client.send('browsingContext.close', { context })));
    },
    /** The id of a new, blank tab. */
    tab: async ({ client }, use) => use(await client.createTab()),
    site: async ({}, use) => {
      const site = await Site.start();
      await use(site);
      await site.close();
    },
  });
}

export const test = createTest();

/** Defines the same tests for a browser that we launch and for one that we attach to. Call it at the top level. */
export function inBothModes(options, define) {
  for (const mode of ['launch', 'attach']) {
    const modeTest = createTest({ ...options, mode });
    describe(mode, () => define(modeTest, mode));
  }
}

/** Expects an error reply with this code, and with a message that has `text` in it. */
export async function expectError(reply, code, text = '') {
  await expect(reply).rejects.toMatchObject({ code, message: expect.stringContaining(text) });
}
