import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { needs } from '../support/abilities.ts';
import { test as base, expect, expectError } from '../support/fixtures.ts';

const test = base.extend({
  /** The tab's navigation events since the last call, as `[name, navigation, url]`. */
  seen: async ({ client, tab }, use) => {
    await client.subscribe('browsingContext', { contexts: [tab] });
    client.clear();
    await use((context = tab) => {
      const events = client.messages.filter(({ method, params }) => method && params.context === context);
      client.clear();
      return events.map(({ method, params }) => [method.split('.')[1], params.navigation, params.url]);
    });
  },
});

const whole = ({ navigation, url }, requested = url) => [
  ['navigationStarted', navigation, requested],
  ['navigationCommitted', navigation, url],
  ['domContentLoaded', navigation, url],
  ['load', navigation, url],
];

test('a redirect keeps its id, and a reload gets a new one', async ({ client, tab, site, seen }) => {
  const from = site.route('/from', (_request, response) => response.writeHead(302, { location: '/to' }).end());
  const result = await client.navigate(tab, from);
  expect(result.url).toBe(site.url('/to'));
  expect(seen()).toEqual(whole(result, from));
  const again = await client.send('browsingContext.reload', { context: tab, wait: 'complete' });
  expect(again.navigation).not.toBe(result.navigation);
  expect(seen()).toEqual(whole(again));
});

test('each wait ends at its own stage', async ({ client, tab, site }) => {
  site.route('/never', () => {});
  await client.navigate(tab, site.page('<script src="/never"></script>'), 'none');
  expect(await client.evaluate(tab, 'document.readyState')).toBe('loading');
  await client.navigate(tab, site.page('<img src="/never?image">'), 'interactive');
  expect(await client.evaluate(tab, 'document.readyState')).toBe('interactive');
});

test('fragments, relative URLs and pushState', async ({ client, tab, site, seen }) => {
  await client.navigate(tab, site.url('/a'));
  seen();
  const { navigation } = await client.navigate(tab, '#one');
  expect(seen()).toEqual([['fragmentNavigated', navigation, site.url('/a#one')]]);
  await client.evaluate(tab, `history.pushState(null, '', '/b')`);
  await client.send('browsingContext.traverseHistory', { context: tab, delta: -1 });
  expect(seen()).toEqual([
    ['historyUpdated', undefined, site.url('/b')],
    ['historyUpdated', undefined, site.url('/a#one')],
  ]);
  await expectError(
    client.send('browsingContext.traverseHistory', { context: tab, delta: 9 }),
    'no such history entry',
  );
  await expectError(client.navigate(tab, 'http://:bad'), 'invalid argument', 'http://:bad');
});

test('a script redirect aborts the first navigation', async ({ client, tab, site, seen }) => {
  const first = site.page(`<script>location = '/second'</script>`);
  await expectError(client.navigate(tab, first), 'unknown error', 'by another navigation');
  const second = await client.event('browsingContext.load');
  const events = seen();
  const id = events[0][1];
  const [started, ...rest] = whole(second);
  expect(events).toEqual([
    ...whole({ navigation: id, url: first }).slice(0, 2),
    started,
    ['navigationAborted', id, first],
    ...rest,
  ]);
});

test('an error page fails the navigation; an empty 404 does not', async ({ client, tab, site, seen }) => {
  const url = site.route('/drop', (request) => request.socket.destroy());
  await expectError(client.navigate(tab, url), 'unknown error', 'net::ERR_');
  expect(seen().map(([name]) => name)).toEqual(['navigationStarted', 'navigationFailed']);
  const missing = site.route('/missing', (_request, response) => response.writeHead(404).end());
  expect((await client.navigate(tab, missing)).url).toBe(missing);
});

test('a navigation that the page starts and a 204 stops has failed', async ({ client, tab, site, seen }) => {
  const url = site.route('/empty', (_request, response) => response.writeHead(204).end());
  await client.evaluate(tab, `location = '${url}'`);
  const { navigation } = await client.event('browsingContext.navigationFailed');
  expect(seen()).toEqual([
    ['navigationStarted', navigation, url],
    ['navigationFailed', navigation, url],
  ]);
});

test('the error tells a navigation that was replaced from one that led nowhere', async ({
  client,
  tab,
  site,
  seen,
}) => {
  const empty = site.route('/empty', (_request, response) => response.writeHead(204).end());
  await expect(client.navigate(tab, empty)).rejects.toThrow(/^(?!.*navigation canceled).*net::ERR_ABORTED/);
  const replaced = expectError(
    client.navigate(
      tab,
      site.route('/hang', () => {}),
    ),
    'unknown error',
    'navigation canceled',
  );
  await site.request('/hang');
  await Promise.all([client.navigate(tab, site.page()), replaced]);
  expect(
    seen()
      .map(([name]) => name)
      .filter((name) => /Failed|Aborted/.test(name)),
  ).toEqual(['navigationFailed', 'navigationFailed']);
});

test('load events carry the URL that the document has by then', async ({ client, tab, site, seen }) => {
  const { url } = await client.navigate(tab, site.page(`<script>history.replaceState(null, '', '/inbox')</script>`));
  expect([
    url,
    ...seen()
      .slice(-2)
      .map((event) => event[2]),
  ]).toEqual(Array(3).fill(site.url('/inbox')));
});

test('a page from the back/forward cache comes back with its frames and realms', async ({
  client,
  tab,
  site,
  seen,
  skip,
}) => {
  needs(skip, 'backForwardCache');
  const url = site.page(`<iframe src="/same"></iframe><iframe src="${site.crossSite('/cross')}"></iframe>`);
  await client.navigate(tab, url);
  const frames = await client.frames(tab);
  for (const context of [tab, ...frames]) await client.evaluate(context, `window.kept = '${context}'`);
  await client.navigate(tab, site.url('/next'));
  expect(await client.frames(tab)).toEqual([]);
  seen();
  await client.send('browsingContext.traverseHistory', { context: tab, delta: -1 });
  const events = seen();
  expect(events).toEqual(whole({ navigation: events[0][1], url }));
  expect(new Set(await client.frames(tab))).toEqual(new Set(frames));
  for (const context of [tab, ...frames]) expect(await client.evaluate(context, 'window.kept')).toBe(context);
});

test('a frame keeps its id on another site and back', async ({ client, tab, site, seen }) => {
  await client.navigate(tab, site.page('<iframe src="/start"></iframe>'));
  const [frame] = await client.frames(tab);
  seen();
  for (const url of [site.crossSite('/away'), site.url('/back'), site.crossSite('/away'), site.url('/back')]) {
    const result = await client.navigate(frame, url);
    expect(seen(frame)).toEqual(whole(result));
    expect(await client.evaluate(frame, 'location.href')).toBe(url);
    expect(await client.frames(tab)).toEqual([frame]);
  }
});

test('a removed frame is reported once, with its children', async ({ client, tab, site }) => {
  await client.subscribe('browsingContext.contextDestroyed');
  const inner = site.crossSite(site.page(`<iframe src="${site.url('/leaf')}"></iframe>`));
  await client.navigate(tab, site.page(`<iframe src="${inner}"></iframe>`));
  const [frame] = await client.frames(tab);
  await client.evaluate(tab, `document.querySelector('iframe').remove()`);
  expect(await client.event('browsingContext.contextDestroyed')).toMatchObject({
    context: frame,
    parent: tab,
    children: [{ url: site.url('/leaf') }],
  });
  expect(await client.frames(tab)).toEqual([]);
});

test('downloads follow the behaviour of their user context', async ({ client, site, onTestFinished }) => {
  const destinationFolder = await mkdtemp(join(tmpdir(), 'downloads-'));
  onTestFinished(() => rm(destinationFolder, { recursive: true }));
  const userContexts = [await client.createUserContext()];
  const tab = await client.createTab({ userContext: userContexts[0] });
  const url = site.route('/file', 'content', { 'content-disposition': 'attachment; filename=report.txt' });
  await client.subscribe('browsingContext');
  await client.send('browser.setDownloadBehavior', {
    downloadBehavior: { type: 'allowed', destinationFolder },
    userContexts,
  });

  const { navigation } = await client.navigate(tab, url);
  const [begun] = client.events('browsingContext.downloadWillBegin');
  expect(begun).toMatchObject({ context: tab, navigation, url, suggestedFilename: 'report.txt' });
  const filepath = join(destinationFolder, 'report.txt');
  expect(await client.event('browsingContext.downloadEnd')).toMatchObject({
    status: 'complete',
    download: begun.download,
    navigation,
    filepath,
  });
  expect(await readFile(filepath, 'utf8')).toBe('content');

  await client.send('browser.setDownloadBehavior', { downloadBehavior: { type: 'denied' }, userContexts });
  await client.navigate(tab, site.page('<a download href="/file">'));
  client.clear();
  await client.evaluate(tab, `document.querySelector('a').click()`);
  expect(await client.event('browsingContext.downloadEnd')).toMatchObject({ status: 'canceled', navigation: null });
  expect(client.events('browsingContext.navigationAborted')).toEqual([]);
});

test('closing a tab answers at any stage of loading, and so does all that waits on it', async ({ client, site }) => {
  site.route('/never', () => {});
  for (const [index, url] of [
    site.url('/never'),
    site.page('<img src="/never">'),
    site.crossSite('/quick'),
  ].entries()) {
    for (const stage of ['navigationStarted', undefined]) {
      const context = await client.createTab();
      await client.subscribe('browsingContext.navigationStarted', { contexts: [context] });
      const waits = Promise.allSettled([
        client.evaluate(context, 'new Promise(() => {})'),
        client.navigate(context, url),
      ]);
      if (stage) await client.event('browsingContext.navigationStarted', (event) => event.context === context);
      await client.send('browsingContext.close', { context });
      const [script, navigation] = await waits;
      expect(script.status).toBe('rejected');
      if (index < 2) expect(navigation).toMatchObject({ reason: { code: 'unknown error' } });
      await expectError(client.frames(context), 'no such frame');
    }
  }
});
