import { needs } from '../support/abilities.ts';
import { createClassicTest, Driver } from '../support/classic.ts';
import { expect, expectError } from '../support/fixtures.ts';

const test = createClassicTest();

test('a click or Enter that navigates is followed by the loaded page', async ({ driver, site }) => {
  site.route('/slow.js', (_request, response) => setTimeout(() => response.end('document.title = "loaded"'), 100));
  const target = site.crossSite(site.page('<script async src="/slow.js"></script>'));
  await driver.go(site.page(`<form action="${target}"><input name=q><button>go</button></form>`));
  await (await driver.find('button')).click();
  expect(await driver.get('/title')).toBe('loaded');
  await driver.post('/back');
  await (await driver.find('input')).type('x\n');
  expect([await driver.get('/url'), await driver.get('/title')]).toEqual([`${target}?q=x`, 'loaded']);
  await driver.post('/forward');
});

test('navigation follows a quick refresh, but not a slow one', async ({ driver, site }) => {
  const refresh = (seconds, url) => site.page(`<meta http-equiv=refresh content="${seconds}; url=${url}">`);
  const slow = refresh(600, '/later');
  await driver.go(refresh(0, refresh(1, slow)));
  expect(await driver.get('/url')).toBe(slow);
});

test('a page that does not load times out, and can then be used', async ({ driver, site }) => {
  site.route('/never', () => {});
  await driver.go(site.page('<title>first</title>'));
  await driver.post('/timeouts', { pageLoad: 100 });
  await expectError(driver.go(site.url('/never')), 'timeout', '100 ms');
  expect(await driver.get('/title')).toBe('first');
});

test('navigation reports a network error, but not an empty response', async ({ driver, site }) => {
  await driver.go(site.route('/empty', (_request, response) => response.writeHead(204).end()));
  await expectError(driver.go(site.route('/reset', (request) => request.socket.destroy())), 'unknown error', 'net::');
  await expectError(driver.go('relative'), 'invalid argument', 'absolute URL');
});

test.for([
  ['eager', '<img src=/never>', 'interactive'],
  ['none', '<script src=/never></script>', 'loading'],
])('the strategy %s does not wait for %s', async ([pageLoadStrategy, html, readyState], { mapper, site }) => {
  const driver = await Driver.start(mapper, { pageLoadStrategy });
  site.route('/never', () => {});
  await driver.go(site.page(html));
  await site.request('/never');
  expect(await driver.run('return document.readyState')).toBe(readyState);
  await driver.delete();
});

test('a prompt waits for its answer, or is dismissed and reported', async ({ driver, site }) => {
  await driver.go(site.page(`<button onclick="document.title = prompt('name?', 'nobody')">ask</button>`));
  const button = await driver.find('button');
  await button.click();
  expect(await driver.get('/alert/text')).toBe('name?');
  await driver.post('/alert/text', { text: 'typed' });
  await driver.post('/alert/accept');
  expect(await driver.get('/title')).toBe('typed');
  await button.click();
  await expect(driver.get('/title')).rejects.toMatchObject({ code: 'unexpected alert open', data: { text: 'name?' } });
  expect(await driver.get('/title')).toBe('null');
  await expectError(driver.post('/alert/dismiss'), 'no such alert');
});

test('a popup is a window until it closes itself', async ({ driver, site }) => {
  const popup = site.page('<button onclick="window.close()">close</button>');
  await driver.go(site.page(`<button onclick="window.open('${popup}')">open</button>`));
  const before = await driver.get('/window/handles');
  await (await driver.find('button')).click();
  expect(Buffer.from(await driver.get('/screenshot'), 'base64').toString('latin1', 1, 4)).toBe('PNG');
  const handle = (await driver.get('/window/handles')).find((each) => !before.includes(each));
  await driver.post('/window', { handle });
  await (await driver.find('button')).click();
  await expectError(driver.get('/title'), 'no such window');
});

test('a window is found by its name, and a frame is left for its parent', async ({ driver, site }) => {
  const popup = site.page(
    `<p>outer</p><iframe srcdoc="<p>middle</p><iframe srcdoc='<p>inner</p>'></iframe>"></iframe>`,
  );
  await driver.go(site.page());
  await driver.run('return new Promise((resolve) => (open(arguments[0], "help").onload = () => resolve()))', popup);
  await expectError(driver.post('/window', { handle: 'other' }), 'no such window');
  await driver.post('/window', { handle: 'help' });
  await driver.post('/frame', { id: 0 });
  await driver.post('/frame', { id: 0 });
  for (const text of ['inner', 'middle', 'outer', 'outer']) {
    expect(await (await driver.find('p')).get('text')).toBe(text);
    await driver.post('/frame/parent');
  }
});

test('Refresh may end on an error page, and loads the page once its server is back', async ({ driver, site }) => {
  let down = false;
  site.route('/restarting', (request, response) =>
    down ? request.socket.destroy() : response.setHeader('content-type', 'text/html').end('<title>up</title>'),
  );
  await driver.go(site.url('/restarting'));
  down = true;
  await driver.post('/refresh');
  expect(await driver.run('return location.protocol')).toBe('chrome-error:');
  down = false;
  await driver.post('/refresh');
  expect(await driver.get('/title')).toBe('up');
});

test('the page sees its window resized', async ({ driver }) => {
  const before = await driver.get('/window/rect');
  expect(await driver.post('/window/rect', { width: 700 })).toEqual({ ...before, width: 700 });
  expect(await driver.run('return outerWidth')).toBe(700);
  await driver.post('/window/rect', before);
});

test('cookies are those of the document', async ({ driver, site }) => {
  await driver.go(site.page('', { 'set-cookie': ['own=1; HttpOnly', 'other=1; Path=/other'] }));
  await driver.post('/cookie', { cookie: { name: 'a b', value: '2' } });
  expect((await driver.get('/cookie')).map(({ name }) => name).sort()).toEqual(['a b', 'own']);
  await driver.delete('/cookie/own');
  await driver.go(site.url('/next'));
  expect((await site.request('/next')).headers.cookie).toBe('a b=2');
  await driver.delete('/cookie');
  await expectError(driver.get('/cookie/a%20b'), 'no such cookie');
  await expectError(
    driver.post('/cookie', { cookie: { name: 'a', value: '', domain: 'localhost' } }),
    'invalid cookie domain',
  );
  await expectError(driver.post('/cookie', { cookie: { name: 'a;', value: '' } }), 'unable to set cookie');
});

test('unknown endpoints and methods are told apart', async ({ driver }) => {
  await expect(driver.get('/nothing')).rejects.toMatchObject({ code: 'unknown command', status: 404 });
  await expect(driver.post('/title')).rejects.toMatchObject({ code: 'unknown method', status: 405 });
});

test('classic navigates and clicks while BiDi continues each request', async ({ mapper, site }) => {
  const driver = await Driver.start(mapper, { webSocketUrl: true });
  const client = await driver.bidi();
  await client.subscribe('network.beforeRequestSent');
  await client.send('network.addIntercept', { phases: ['beforeRequestSent'] });
  const headers = [{ name: 'x-continued', value: { type: 'string', value: 'yes' } }];
  client.socket.on('message', (data) => {
    const { params } = JSON.parse(data);
    if (params?.isBlocked)
      client.send('network.continueRequest', { request: params.request.request, headers }).catch(() => {});
  });
  await driver.go(site.page(`<a href="${site.route('/second', '<title>second</title><img src=/image>')}">next</a>`));
  await (await driver.find('a')).click();
  expect(await driver.get('/title')).toBe('second');
  expect((await site.request('/image')).headers['x-continued']).toBe('yes');
  await driver.delete();
});

test('a held request holds up classic commands, but neither BiDi nor the end of the session', async ({
  mapper,
  site,
}) => {
  const driver = await Driver.start(mapper, { webSocketUrl: true });
  const client = await driver.bidi();
  await client.subscribe('network.beforeRequestSent');
  await client.send('network.addIntercept', { phases: ['beforeRequestSent'] });
  const navigation = expectError(driver.go(site.url('/held')), 'invalid session id');
  await client.event('network.beforeRequestSent');
  const queued = expectError(driver.get('/window'), 'invalid session id');
  expect(await client.evaluate(await client.createTab(), '1 + 1')).toBe(2);
  await driver.delete();
  await Promise.all([navigation, queued]);
  expect(site.requests).toEqual([]);
});

test('closing the last window ends the session', async ({ mapper }) => {
  const driver = await Driver.start(mapper);
  expect(await driver.delete('/window')).toEqual([]);
  await expectError(driver.get('/window'), 'invalid session id');
});

test('the page source is the document of the current frame as it is now', async ({ driver, site }) => {
  await driver.go(site.page('<title>a &amp; b</title><iframe srcdoc="<p>inner"></iframe>'));
  await driver.run('document.body.append("<added>")');
  expect(await driver.get('/source')).toMatch(/^<html><head><title>a &amp; b<.*&lt;added&gt;<\/body><\/html>$/);
  await driver.post('/frame', { id: 0 });
  expect(await driver.get('/source')).toBe('<html><head></head><body><p>inner</p></body></html>');
});

test('print gives the pages, size and orientation that were asked for', async ({ driver, site }) => {
  await driver.go(site.page('<p style="break-after: page">one<p style="break-after: page">two<p>three'));
  /** The width and height of each page, in inches. */
  const print = async (options) => {
    const pdf = Buffer.from(await driver.post('/print', options), 'base64').toString('latin1');
    return [...pdf.matchAll(/\/MediaBox \[0 0 (\S+) (\S+)\]/g)].map((box) =>
      box.slice(1).map((points) => Math.round(points / 36) / 2),
    );
  };
  expect(await print({})).toEqual(Array.from({ length: 3 }, () => [8.5, 11]));
  expect(await print({ pageRanges: [2], orientation: 'landscape', page: { width: 10.16, height: 15.24 } })).toEqual([
    [6, 4],
  ]);
  await expectError(print({ scale: 9 }), 'invalid argument', 'scale');
});

test('a window is maximized, minimized, shown full screen and restored', async ({ driver, site, skip }) => {
  needs(skip, 'windowStates');
  await driver.go(site.page());
  const seen = () =>
    driver.run('return { width: outerWidth, hidden: document.hidden, full: !!document.fullscreenElement }');
  const normal = await driver.post('/window/rect', { width: 600, height: 400 });
  const maximized = await driver.post('/window/maximize');
  expect(maximized.width).toBeGreaterThan(600);
  expect(await seen()).toEqual({ width: maximized.width, hidden: false, full: false });
  await driver.post('/window/minimize');
  expect(await seen()).toMatchObject({ hidden: true });
  const full = await driver.post('/window/fullscreen');
  expect([full.width, full.height]).toEqual(await driver.run('return [screen.width, screen.height]'));
  expect(await seen()).toMatchObject({ hidden: false, full: true });
  expect(await driver.post('/window/rect', normal)).toEqual(normal);
  expect(await seen()).toEqual({ width: 600, hidden: false, full: false });
});
