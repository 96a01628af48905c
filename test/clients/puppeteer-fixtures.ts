import puppeteer from 'puppeteer-core';
import { createTest } from '../support/fixtures.ts';

export { expect } from '../support/fixtures.ts';

/** The tests of a file share one connection. Each gets a `page` in a browser context of its own. */
export const test = createTest().extend<any>({
  browser: [
    async ({ mapper }, use) => {
      const browser = await puppeteer.connect({ browserWSEndpoint: mapper.socketUrl, protocol: 'webDriverBiDi' });
      await use(browser);
      await browser.close();
    },
    { scope: 'file' },
  ],
  page: async ({ browser }, use) => {
    const context = await browser.createBrowserContext();
    await use(await context.newPage());
    await context.close();
  },
});
