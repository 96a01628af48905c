import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { KnownDevices } from 'puppeteer-core';
import { onTestFinished } from 'vitest';
import { extensionFiles } from '../support/archives.ts';
import { expect, test } from './puppeteer-fixtures.ts';

test('emulates a device', async ({ page, site }) => {
  const device = KnownDevices['iPhone 13 landscape'];
  await page.emulate(device);
  await page.goto(site.route('/device', '<meta name="viewport" content="width=device-width">'));
  expect(
    await page.evaluate('[innerWidth, devicePixelRatio, navigator.maxTouchPoints, screen.orientation.type]'),
  ).toEqual([device.viewport.width, 3, 1, 'landscape-primary']);
  expect((await site.request('/device')).headers['user-agent']).toBe(device.userAgent);
});

test('sets the user agent with client hints', async ({ page, site }) => {
  const userAgentMetadata = {
    platform: 'Probe OS',
    platformVersion: '1',
    architecture: 'arm',
    model: 'P',
    mobile: true,
  };
  await page.setUserAgent({ userAgent: 'Probe/1', userAgentMetadata });
  await page.goto(site.url('/agent'));
  expect((await site.request('/agent')).headers).toMatchObject({
    'user-agent': 'Probe/1',
    'sec-ch-ua-platform': '"Probe OS"',
  });
});

test('emulates the time zone, locale and position', async ({ page, site }) => {
  await page.browserContext().overridePermissions(site.url(''), ['geolocation']);
  await page.emulateTimezone('Asia/Tokyo');
  await page.emulateLocale('de-CH');
  await page.setGeolocation({ latitude: 35, longitude: 139 });
  await page.goto(site.page());
  expect(await page.evaluate(`[new Date(0).getHours(), navigator.language]`)).toEqual([9, 'de-CH']);
  expect(
    await page.evaluate(
      'new Promise((resolve) => navigator.geolocation.getCurrentPosition((p) => resolve(p.coords.latitude)))',
    ),
  ).toBe(35);
});

test('turns scripts off', async ({ page, site }) => {
  const url = site.page('<script>document.title = "ran"</script>');
  await page.goto(url);
  expect(await page.title()).toBe('ran');
  await page.setJavaScriptEnabled(false);
  await page.goto(url);
  expect(await page.title()).toBe('');
});

test('installs an extension', async ({ browser, page, site }) => {
  const folder = await mkdtemp(join(tmpdir(), 'test-extension-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await mkdir(join(folder, 'js'));
  for (const [name, content] of Object.entries(extensionFiles())) await writeFile(join(folder, name), content);
  const id = await browser.installExtension(folder);
  await page.goto(site.page());
  expect(await page.evaluate('document.documentElement.dataset.extension')).toBe('ran');
  await browser.uninstallExtension(id);
});
