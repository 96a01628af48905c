// A small application, and a test of it as its owners would write it for Selenium and for Playwright.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';

Object.assign(process.env, { SE_OFFLINE: 'true', SE_AVOID_STATS: 'true' });
const client = createRequire(new URL('../test/clients/', import.meta.url));

const API_MS = 20;
const SCRIPTS = Array.from({ length: 8 }, (_, index) => `<script src="/library.js?${index}"></script>`).join('');
const FORM =
  '<form action="/list"><input name="user"><input name="pass" type="password"><button>Sign in</button></form>';
/** Its heading shows every cookie and stored item, and so whatever another test has left. */
const LIST = `<h1></h1><input id="item"><button id="add">Add</button><ul></ul><script>
  document.querySelector('h1').textContent = localStorage.length + ' ' + document.cookie;
  localStorage.visited = true;
  add.onclick = async () => {
    const textContent = await (await fetch('/api?text=' + item.value)).text();
    item.value = '';
    document.querySelector('ul').append(Object.assign(document.createElement('li'), { textContent }));
  };
</script>`;

export async function serveApplication() {
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://localhost');
    const send = (body, type, headers = {}) => response.writeHead(200, { 'content-type': type, ...headers }).end(body);
    if (pathname === '/library.js') send('', 'text/javascript', { 'cache-control': 'max-age=600' });
    else if (pathname === '/api') setTimeout(send, API_MS, searchParams.get('text'), 'text/plain');
    else if (pathname === '/list')
      send(SCRIPTS + LIST, 'text/html', { 'set-cookie': `${searchParams.get('user')}=in` });
    else send(SCRIPTS + FORM, 'text/html');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { origin: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}

export async function signIn(page, origin, number) {
  await page.open(origin);
  await page.type('[name=user]', `user${number}`);
  await page.type('[name=pass]', 'correct horse');
  await page.click('button');
  assert.equal(await page.text('h1'), `0 user${number}=in`);
  for (const item of [1, 2, 3]) {
    await page.type('#item', `thing${item}`);
    await page.click('#add');
    assert.equal(await page.text(`li:nth-child(${item})`), `thing${item}`);
  }
}

/** A fresh session on a WebDriver server. */
export async function seleniumPage(server) {
  const { Builder, By } = client('selenium-webdriver');
  const capabilities = { browserName: 'chrome', timeouts: { implicit: 30_000 }, ...server.capabilities };
  const driver = await new Builder().usingServer(server.httpUrl).withCapabilities(capabilities).build();
  const find = (selector) => driver.findElement(By.css(selector));
  return {
    open: (url) => driver.get(url),
    type: (selector, text) => find(selector).sendKeys(text),
    click: (selector) => find(selector).click(),
    text: (selector) => find(selector).getText(),
    close: () => driver.quit(),
  };
}

export const playwright = () => client('playwright-core').chromium;

/** A fresh context in Playwright's browser. It types key by key, as WebDriver does. */
export async function playwrightPage(browser) {
  const context = await browser.newContext();
  const page = await context.newPage();
  return {
    open: (url) => page.goto(url),
    type: (selector, text) => page.locator(selector).pressSequentially(text),
    click: (selector) => page.click(selector),
    text: (selector) => page.innerText(selector),
    close: () => context.close(),
  };
}
