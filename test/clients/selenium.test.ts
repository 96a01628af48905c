import { Builder, By, Key, Select, until, WebDriver } from 'selenium-webdriver';
import { AddInterceptParameters } from 'selenium-webdriver/bidi/addInterceptParameters.js';
import { Network } from 'selenium-webdriver/bidi/network.js';
import { BytesValue } from 'selenium-webdriver/bidi/networkTypes.js';
import { ProvideResponseParameters } from 'selenium-webdriver/bidi/provideResponseParameters.js';
import chrome from 'selenium-webdriver/chrome.js';
import { FileDetector } from 'selenium-webdriver/remote/index.js';
import { BIN, LOOPBACK_ONLY } from '../support/mapper.ts';
import { test as base, expect, imageType } from './webdriver-fixtures.ts';

// Selenium Manager must neither download a driver nor report usage.
Object.assign(process.env, { SE_OFFLINE: 'true', SE_AVOID_STATS: 'true' });

const test = base.extend<any>({
  sharedDriver: [
    async ({ mapper }, use) => {
      const options = new chrome.Options().enableBidi().setAlertBehavior('ignore');
      const driver = await new Builder().usingServer(mapper.httpUrl).withCapabilities(options).build();
      await use(driver);
      await driver.quit();
    },
    { scope: 'file' },
  ],
  driver: async ({ sharedDriver: driver, app }, use) => {
    await driver.get(app);
    await use(driver);
  },
});

async function logIn(driver, site) {
  const user = await driver.findElement(By.name('user'));
  expect([await user.isDisplayed(), await user.getAttribute('value')]).toEqual([true, 'guest']);
  await user.clear();
  await user.sendKeys('Ada', Key.TAB, 's3cret!');
  await new Select(await driver.findElement(By.name('role'))).selectByVisibleText('admin');
  await driver.findElement(By.id('submit')).click();
  expect(await driver.wait(until.elementLocated(By.css('h1'))).getText()).toBe('Hello');
  expect(String((await site.request('/welcome')).body)).toBe('user=Ada&password=s3cret%21&role=admin');
}

test('logs in', ({ driver, site }) => logIn(driver, site));

test('works in frames and windows', async ({ driver }) => {
  await driver.wait(until.ableToSwitchToFrame(By.css('iframe')));
  const button = await driver.findElement(By.css('button'));
  await driver.actions().click(button).perform();
  expect(await button.getText()).toBe('pressed');
  await driver.switchTo().defaultContent();

  const first = await driver.getWindowHandle();
  await driver.findElement(By.linkText('New window')).click();
  const other = await driver.wait(async () => (await driver.getAllWindowHandles()).find((handle) => handle !== first));
  await driver.switchTo().window(other);
  await driver.wait(until.titleIs('Welcome'));
  await driver.close();
  await driver.switchTo().window(first);
  expect(await driver.getTitle()).toBe('Log in');
});

test('uploads a file from the client', async ({ driver, files, mapper }) => {
  // The class for Chrome ignores a file detector, so call the one that it extends.
  WebDriver.prototype.setFileDetector.call(driver, new FileDetector());
  const input = await driver.findElement(By.css('[type=file]'));
  await input.sendKeys(files.upload);
  WebDriver.prototype.setFileDetector.call(driver, null);
  expect(await driver.executeScript('return arguments[0].files[0].text()', input)).toBe('uploaded');
  expect(await (await fetch(`${mapper.httpUrl}/metrics`)).text()).toContain('POST /se/file');
});

test('answers a prompt and takes screenshots', async ({ driver }) => {
  const button = await driver.findElement(By.id('ask'));
  await button.click();
  const prompt = await driver.wait(until.alertIsPresent());
  await prompt.sendKeys('Ada');
  await prompt.accept();
  expect(await driver.getTitle()).toBe('Ada');
  expect([await driver.takeScreenshot(), await button.takeScreenshot()].map(imageType)).toEqual(['PNG', 'PNG']);
});

test('hears the console and answers a request over BiDi', async ({ driver }) => {
  const logged = Promise.withResolvers<any>();
  await driver.script().addConsoleMessageHandler(logged.resolve);
  const network = await Network(driver);
  await network.beforeRequestSent(async (event) => {
    if (!event?.request.url.endsWith('/data')) return;
    const body = new BytesValue(BytesValue.Type.STRING, 'mocked');
    await network.provideResponse(new ProvideResponseParameters(event.request.request).statusCode(200).body(body));
  });
  const intercept = await network.addIntercept(new AddInterceptParameters('beforeRequestSent'));
  await driver.findElement(By.id('load')).click();
  await driver.wait(until.titleIs('mocked'));
  await network.removeIntercept(intercept);
  expect((await logged.promise).text).toBe('loading 1');
});

test('installs an extension over BiDi', async ({ driver, files }) => {
  const extension = await driver.installWebExtension(files.extension);
  await driver.navigate().refresh();
  expect(await driver.wait(until.titleIs('marked'))).toBe(true);
  await driver.uninstallWebExtension(extension);
});

test('starts us as its driver service', async ({ app, site }) => {
  const service = new chrome.ServiceBuilder(BIN).addArguments(`--browser-arg=${LOOPBACK_ONLY}`);
  const driver = await new Builder().forBrowser('chrome').setChromeService(service).build();
  try {
    await driver.get(app);
    await logIn(driver, site);
    const { result } = await driver.sendAndGetDevToolsCommand('Runtime.evaluate', { expression: 'document.title' });
    expect(result.value).toBe('Welcome');
  } finally {
    await driver.quit();
  }
});
