import { fileURLToPath } from 'node:url';
import { expect, test } from './puppeteer-fixtures.ts';

const next = (emitter, name) => new Promise<any>((resolve) => emitter.once(name, resolve));

test('fills in a form, submits it and goes back', async ({ page, site }) => {
  const url = site.page('<title>Form</title><form action="/sent"><input name="q"><button>Send</button></form>');
  expect((await page.goto(url)).status()).toBe(200);
  await page.type('input', 'Grüße, World');
  await Promise.all([page.waitForNavigation(), page.locator('::-p-aria(Send)').click()]);
  expect(new URL(page.url()).searchParams.get('q')).toBe('Grüße, World');
  await page.goBack();
  expect(await page.title()).toBe('Form');
});

test('follows a script redirect', async ({ page, site }) => {
  const end = site.page('<h1>End</h1>');
  await page.goto(site.page(`<script>location = '${end}'</script>`));
  expect(await page.$eval('h1', (heading) => heading.textContent)).toBe('End');
});

test('clicks in a cross-site frame', async ({ page, site }) => {
  const frameUrl = site.crossSite(site.page(`<button onclick="this.textContent = event.isTrusted">?</button>`));
  await page.goto(site.page(`<iframe style="margin: 80px" src="${frameUrl}"></iframe>`));
  const frame = await (await page.$('iframe')).contentFrame();
  await frame.click('button');
  await frame.waitForSelector('::-p-text(true)');
  expect(frame.url()).toBe(frameUrl);
});

test('sees popups and answers dialogs', async ({ page, site }) => {
  await page.goto(site.page(`<a target="_blank" rel="opener" href="${site.page('<h1>Popup</h1>')}">open</a>`));
  page.on('dialog', (dialog) => dialog.accept(`${dialog.message()} me`));
  expect(await page.evaluate(() => prompt('Who?'))).toBe('Who? me');
  const [popup] = await Promise.all([next(page, 'popup'), page.click('a')]);
  expect(await (await popup.waitForSelector('h1')).evaluate((heading) => heading.textContent)).toBe('Popup');
});

test('sets and reads cookies', async ({ page, site }) => {
  await page.browserContext().setCookie({ name: 'sent', value: '1', domain: '127.0.0.1' });
  await page.goto(site.route('/cookies', '', { 'set-cookie': 'got=2' }));
  expect((await site.request('/cookies')).headers.cookie).toBe('sent=1');
  expect((await page.browserContext().cookies()).map(({ name }) => name).sort()).toEqual(['got', 'sent']);
});

test('uploads a file', async ({ page, site }) => {
  await page.goto(site.page('<input type="file">'));
  await (await page.$('input')).uploadFile(fileURLToPath(import.meta.url));
  expect(await page.$eval('input', (input) => input.files[0].text())).toContain('uploads a file');
});

test('takes a screenshot and prints', async ({ page, site }) => {
  await page.goto(site.page('<div style="width: 90px; height: 40px">Hello</div>'));
  const png = Buffer.from(await (await page.$('div')).screenshot());
  expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([90, 40]);
  expect(Buffer.from(await page.pdf()).toString('latin1', 0, 5)).toBe('%PDF-');
});

test('exposes a function, also to later pages', async ({ page, site }) => {
  await page.exposeFunction('add', (a, b) => a + b.value);
  expect(await page.evaluate('add(1, { value: 2 })')).toBe(3);
  await page.goto(site.page('<script>var sum = add(3, { value: 4 })</script>'));
  expect(await page.evaluate('sum')).toBe(7);
});

test('hears the console and page errors', async ({ page, site }) => {
  const heard = Promise.all([next(page, 'console'), next(page, 'pageerror')]);
  await page.goto(site.page(`<script>console.warn('careful', 2); throw new Error('boom')</script>`));
  const [message, error] = await heard;
  expect([message.type(), message.text(), error.message]).toEqual(['warn', 'careful 2', 'Error: boom']);
});

test('sends extra headers and goes offline', async ({ page, site }) => {
  await page.setExtraHTTPHeaders({ 'x-run': '42' });
  await page.goto(site.url('/headers'));
  expect((await site.request('/headers')).headers['x-run']).toBe('42');
  await page.setOfflineMode(true);
  expect(await page.evaluate(() => fetch('/').catch(() => navigator.onLine))).toBe(false);
});
