import { chromium } from 'playwright-core';
import { onTestFinished, vi } from 'vitest';
import { expect, test } from './webdriver-fixtures.ts';

test('Playwright gets its browser through SELENIUM_REMOTE_URL', async ({ mapper, app, site }) => {
  vi.stubEnv('SELENIUM_REMOTE_URL', mapper.httpUrl);
  onTestFinished(() => void vi.unstubAllEnvs());
  const browser = await chromium.launch();
  const page = await browser.newPage();
  await page.route('**/data', (route) => route.fulfill({ body: 'mocked' }));
  await page.goto(app);
  await page.getByRole('button', { name: 'Load' }).click();
  await page.waitForFunction('document.title === "mocked"');

  page.on('dialog', (dialog) => dialog.accept('Ann'));
  await page.getByRole('button', { name: 'Ask' }).click();
  expect(await page.title()).toBe('Ann');

  const framed = page.frameLocator('iframe').getByRole('button');
  await framed.click();
  expect(await framed.textContent()).toBe('pressed');

  const [popup] = await Promise.all([page.waitForEvent('popup'), page.getByText('New window').click()]);
  expect(await popup.getByRole('heading').textContent()).toBe('Hello');

  await page.locator('[name=user]').fill('ann');
  await page.getByRole('button', { name: 'Log in' }).click();
  expect(await page.getByRole('heading').textContent()).toBe('Hello');
  expect(String(site.requests.find(({ method }) => method === 'POST').body)).toBe('user=ann&password=&role=reader');

  await browser.close();
  await mapper.printed('The client ended the session');
});
