import { remote } from 'webdriverio';
import { test as base, expect, imageType } from './webdriver-fixtures.ts';

const test = base.extend<any>({
  sharedBrowser: [
    async ({ mapper }, use) => {
      // With a port given, WebdriverIO downloads and starts nothing.
      const options = { hostname: '127.0.0.1', port: mapper.port, capabilities: { browserName: 'chrome' } };
      const browser = await remote({ ...options, logLevel: 'error', waitforTimeout: 30_000, waitforInterval: 20 });
      await use({ browser });
      await browser.deleteSession();
    },
    { scope: 'file' },
  ],
  browser: async ({ sharedBrowser: { browser }, app }, use) => {
    await browser.url(app);
    await use(browser);
  },
});

const titleBecomes = (browser, title) => browser.waitUntil(async () => (await browser.getTitle()) === title);

test('logs in', async ({ browser, site }) => {
  expect(browser.isBidi).toBe(true);
  await browser.$('[name=user]').setValue('Ada');
  await browser.keys(['Tab', 'p', 'w']);
  await browser.$('select').selectByVisibleText('admin');
  await browser.$('#submit').click();
  await browser.$('h1').waitForDisplayed();
  expect(await browser.$('h1').getText()).toBe('Hello');
  expect(String((await site.request('/welcome')).body)).toBe('user=Ada&password=pw&role=admin');
});

test('works in frames and windows', async ({ browser, app }) => {
  const page = await browser.url(app);
  const frame = await page.frame(page.$('iframe'));
  await frame.$('button').click();
  expect(await frame.$('button').getText()).toBe('pressed');

  const first = await browser.getWindowHandle();
  await browser.$('=New window').click();
  const other = await browser.waitUntil(async () =>
    (await browser.getWindowHandles()).find((handle) => handle !== first),
  );
  await browser.switchToWindow(other);
  await titleBecomes(browser, 'Welcome');
  await browser.closeWindow();
  await browser.switchToWindow(first);
  expect(await browser.getTitle()).toBe('Log in');
});

test('uploads a file', async ({ browser, files }) => {
  const input = await browser.$('[type=file]');
  await input.setValue(files.upload);
  expect(await browser.execute((element) => element.files[0].text(), input)).toBe('uploaded');
});

test('answers a prompt and takes a screenshot', async ({ browser }) => {
  browser.once('dialog', (dialog) => dialog.accept('Ada'));
  await browser.$('#ask').click();
  await browser.waitUntil(() => browser.execute(() => document.title === 'Ada'));
  expect(imageType(await browser.takeScreenshot())).toBe('PNG');
});

test('hears the console and answers a request over BiDi', async ({ browser, site }) => {
  const logged = new Promise((resolve) =>
    browser.on('log.entryAdded', (entry) => entry.level === 'info' && resolve(entry.text)),
  );
  await browser.sessionSubscribe({ events: ['log.entryAdded'] });
  const mock = await browser.mock(site.url('/data'));
  mock.respond('mocked', { fetchResponse: false });
  await browser.$('#load').click();
  await titleBecomes(browser, 'mocked');
  await mock.restore();
  expect(await logged).toBe('loading 1');
});

test('installs an extension over BiDi', async ({ browser, files }) => {
  const { extension } = await browser.webExtensionInstall({ extensionData: { type: 'path', path: files.extension } });
  await browser.refresh();
  expect(await titleBecomes(browser, 'marked')).toBe(true);
  await browser.webExtensionUninstall({ extension });
});
