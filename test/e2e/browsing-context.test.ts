import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { needs } from '../support/abilities.ts';
import { expect, expectError, test } from '../support/fixtures.ts';

/** Decodes a screenshot in the page, and gives its size and the colour at its centre. */
const look = (client, tab, data) =>
  client.evaluate(
    tab,
    `(async () => {
    const image = await createImageBitmap(await (await fetch('data:;base64,${data}')).blob());
    const canvas = new OffscreenCanvas(image.width, image.height).getContext('2d');
    canvas.drawImage(image, 0, 0);
    return [image.width, image.height, canvas.getImageData(image.width / 2, image.height / 2, 1, 1).data.join()];
  })()`,
  );

const locate = async (client, context, locator, more = {}) =>
  (await client.send('browsingContext.locateNodes', { context, locator, ...more })).nodes;

test('a new tab is announced before the reply, and a popup names its opener', async ({ client, tab }) => {
  await client.subscribe('browsingContext.contextCreated');
  client.clear();
  const context = await client.createTab({ type: 'window' });
  expect(client.events('browsingContext.contextCreated')).toMatchObject([
    { context, url: 'about:blank', parent: null },
  ]);
  await client.evaluate(tab, 'void open()');
  expect(await client.event('browsingContext.contextCreated', (info) => info.context !== context)).toMatchObject({
    originalOpener: tab,
  });
});

test('a node that is found twice, or inside another result, is whole each time', async ({ client, tab, site }) => {
  await client.navigate(tab, site.page('<main><b>bold</b></main>'));
  const nested = await locate(
    client,
    tab,
    { type: 'css', value: 'main, b' },
    { serializationOptions: { maxDomDepth: 1 } },
  );
  expect(nested.map(({ value }) => [value.localName, value.children[0].value.nodeType])).toEqual([
    ['main', 1],
    ['b', 3],
  ]);
  const startNodes = [nested[0], nested[0]].map(({ sharedId }) => ({ sharedId }));
  const twice = await locate(client, tab, { type: 'css', value: 'b' }, { startNodes });
  expect(twice.map(({ value }) => value.localName)).toEqual(['b', 'b']);
});

test('all five locators, in a tab in the background', async ({ client, tab, site }) => {
  await client.navigate(
    tab,
    site.page(`<main><button id="a">Go <b id="b">on</b></button></main><img id="c" alt="Go on">
    <iframe id="d" src="${site.crossSite('/')}"></iframe>`),
  );
  await client.createTab();
  const ids = async (...args) => (await locate(client, tab, ...args)).map((node) => node.value.attributes.id).join();
  const startNodes = await locate(client, tab, { type: 'css', value: 'main' });
  expect(await ids({ type: 'css', value: '[id]' }, { maxNodeCount: 3 })).toBe('a,b,c');
  expect(await ids({ type: 'xpath', value: './/*' }, { startNodes })).toBe('a,b');
  expect(await ids({ type: 'innerText', value: 'GO ON', ignoreCase: true })).toBe('a');
  expect(await ids({ type: 'accessibility', value: { name: 'Go on' } })).toBe('a,c');
  expect(await ids({ type: 'accessibility', value: { name: 'Go on' } }, { startNodes })).toBe('a');
  expect(await ids({ type: 'accessibility', value: { role: 'img' } })).toBe('c');
  expect(await ids({ type: 'context', value: { context: (await client.frames(tab))[0] } })).toBe('d');
  await expectError(ids({ type: 'css', value: 'a[' }), 'invalid selector', 'a[');
});

test('the accessibility locator goes through shadow roots and slots, in reading order', async ({
  client,
  tab,
  site,
}) => {
  const pay = (id, more = '') => `<button id=${id} ${more}>Pay</button>`;
  await client.navigate(
    tab,
    site.page(`<div><p>${pay('a')}</div>
    <div id=host><template shadowrootmode=open>${pay('b')}<slot></slot>${pay('d')}</template>${pay('c')}</div>
    <div><template shadowrootmode=closed>${pay('e')}</template></div>${pay('f')}${pay('hidden', 'hidden')}`),
  );
  const ids = async (more = {}) =>
    (await locate(client, tab, { type: 'accessibility', value: { name: 'Pay' } }, more))
      .map(({ value }) => value.attributes.id)
      .join('');
  expect(await ids()).toBe('abcdef');
  const [host] = await locate(client, tab, { type: 'css', value: '#host' });
  for (const start of [host, host.value.shadowRoot]) expect(await ids({ startNodes: [start] })).toBe('bcd');
});

test('screenshots of an element, of a cross-site frame, and scaled down', async ({ client, tab, site }) => {
  const frameUrl = site.crossSite(site.page('<body style="background: blue">'));
  await client.navigate(
    tab,
    site.page(`<iframe src="${frameUrl}" width="120" height="80"></iframe>
    <p style="margin-top: 3000px; width: 200px; height: 100px; background: red">`),
  );
  const shoot = async (params) =>
    look(client, tab, (await client.send('browsingContext.captureScreenshot', { context: tab, ...params })).data);
  const clip = { type: 'element', element: (await locate(client, tab, { type: 'css', value: 'p' }))[0] };
  expect(await shoot({ context: (await client.frames(tab))[0] })).toEqual([120, 80, '0,0,255,255']);
  expect(await shoot({ origin: 'document', clip })).toEqual([200, 100, '255,0,0,255']);
  expect(await shoot({ origin: 'document', clip, imageSize: { maxWidth: 100, maxHeight: 80 } })).toEqual([
    100,
    50,
    '255,0,0,255',
  ]);
  await expectError(shoot({ clip }), 'unable to capture screen');
  const { data } = await client.send('browsingContext.captureScreenshot', {
    context: tab,
    format: { type: 'image/jpeg', quality: 0.5 },
  });
  expect(Buffer.from(data, 'base64').toString('hex', 0, 2)).toBe('ffd8');
});

test('printing gives the pages that were asked for', async ({ client, tab, site }) => {
  await client.navigate(tab, site.page('<p style="break-after: page">page</p>'.repeat(4)));
  const { data } = await client.send('browsingContext.print', { context: tab, pageRanges: [1, '3-'] });
  expect(atob(data)).toMatch(/^%PDF[^]*\/Count 3\b/);
  const atOnce = await Promise.all([1, 2].map(() => client.send('browsingContext.print', { context: tab })));
  for (const each of atOnce) expect(atob(each.data)).toMatch(/\/Count 4\b/);
});

test('a screencast leaves a video that plays, also when its tab is closed first', async ({
  client,
  tab,
  site,
  onTestFinished,
  skip,
}) => {
  needs(skip, 'screenRecording');
  const destinationFolder = await mkdtemp(join(tmpdir(), 'videos-'));
  onTestFinished(() => rm(destinationFolder, { recursive: true }));
  for (const closeFirst of [false, true]) {
    const context = await client.createTab();
    await client.navigate(context, site.page('<h1></h1>'));
    const { screencast, path } = await client.send('browsingContext.startScreencast', {
      context,
      destinationFolder,
      video: { width: 320 },
    });
    await client.evaluate(
      context,
      `(async () => { for (let i = 0; i < 30; i++) document.querySelector('h1').textContent = await new Promise(requestAnimationFrame) })()`,
    );
    const second = client.send('browsingContext.startScreencast', { context, destinationFolder });
    await expectError(second, 'unsupported operation', 'cannot record');
    if (closeFirst) await client.send('browsingContext.close', { context });
    expect(await client.send('browsingContext.stopScreencast', { screencast })).toEqual({ path });
    await expectError(client.send('browsingContext.stopScreencast', { screencast }), 'no such screencast');

    const src = site.route(`/${screencast}`, await readFile(path), { 'content-type': 'video/mp4' });
    await client.send('browsingContext.activate', { context: tab });
    await client.navigate(tab, site.page(`<video muted src="${src}"></video>`));
    const width = await client.evaluate(
      tab,
      `(async (video) => (await video.play(), video.videoWidth))(document.querySelector('video'))`,
    );
    expect(width).toBeGreaterThan(0);
    expect(width).toBeLessThanOrEqual(320);
  }
  await expectError(
    client.send('browsingContext.startScreencast', { context: tab, mimeType: 'video/x' }),
    'unsupported operation',
  );
});

test('prompts are dismissed, unless their user context says otherwise', async ({ client, tab }) => {
  await client.subscribe('browsingContext');
  expect(await client.evaluate(tab, 'confirm()')).toBe(false);
  const userContext = await client.createUserContext({
    unhandledPromptBehavior: { confirm: 'accept', default: 'ignore' },
  });
  const context = await client.createTab({ userContext });
  expect(await client.evaluate(context, 'confirm()')).toBe(true);

  client.clear();
  const answer = client.evaluate(context, `prompt('Name?', 'nobody')`);
  expect(await client.event('browsingContext.userPromptOpened')).toEqual({
    context,
    userContext,
    type: 'prompt',
    handler: 'ignore',
    message: 'Name?',
    defaultValue: 'nobody',
  });
  await client.send('browsingContext.handleUserPrompt', { context, userText: 'me' });
  expect(await answer).toBe('me');
  expect(client.events('browsingContext.userPromptClosed')).toEqual([
    { context, userContext, type: 'prompt', accepted: true, userText: 'me' },
  ]);
  await expectError(client.send('browsingContext.handleUserPrompt', { context }), 'no such alert');
});

test('a dismissed prompt to unload keeps the page and the tab', async ({ client, site }) => {
  const userContext = await client.createUserContext({ unhandledPromptBehavior: { beforeUnload: 'dismiss' } });
  const context = await client.createTab({ userContext });
  const { url } = await client.navigate(context, site.page());
  await client.evaluate(context, `addEventListener('beforeunload', (event) => event.preventDefault())`, {
    userActivation: true,
  });
  await expectError(client.navigate(context, site.url('/next')), 'unknown error', 'dismissed');
  await client.send('browsingContext.close', { context, promptUnload: true });
  expect(await client.evaluate(context, 'location.href')).toBe(url);
  await client.send('browsingContext.close', { context });
  await expectError(client.frames(context), 'no such frame');
});
