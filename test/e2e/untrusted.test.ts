import { existsSync } from 'node:fs';
import { mkdir, readdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { can, needs } from '../support/abilities.ts';
import { zip } from '../support/archives.ts';
import { expect, expectError, test } from '../support/fixtures.ts';
import { http, ownMapper, scratchFolder } from '../support/system.ts';

/** Only loopback is let in, so the test opens nothing to the network. */
const BEYOND_LOOPBACK = ['--host', '0.0.0.0', '--no-auth', '--allowed-ips', '127.0.0.1'];

const extension = (permissions) => ({
  extensionData: {
    type: 'base64',
    value: zip({
      'manifest.json': JSON.stringify({ manifest_version: 3, name: 'Probe', version: '1', permissions }),
      'page.html': '',
    }).toString('base64'),
  },
});

test('an untrusted client leaves no file behind, and its browser cannot stop the server', async ({ site }) => {
  const [home, temporary] = [await scratchFolder(), await scratchFolder()];
  const mapper = await ownMapper(BEYOND_LOOPBACK, { HOME: home, TMPDIR: temporary });
  const client = await mapper.newSession();
  await client.subscribe('browsingContext.downloadEnd');
  site.route('/file', 'contents', { 'content-disposition': 'attachment; filename="a.txt"' });
  for (const userContext of ['default', await client.createUserContext()]) {
    client.clear();
    const tab = await client.createTab({ userContext });
    await client.navigate(tab, site.page('<a href="/file">file</a>'));
    await client.evaluate(tab, 'document.links[0].click()');
    expect(existsSync((await client.event('browsingContext.downloadEnd')).filepath)).toBe(true);
  }
  const context = await client.createTab();
  if (can('screenRecording')) {
    const { screencast } = await client.send('browsingContext.startScreencast', { context });
    await client.send('browsingContext.stopScreencast', { screencast });
  }

  await client.navigate(context, `${mapper.httpUrl}/shutdown`);
  expect(await client.evaluate(context, 'document.body.innerText')).toContain('a browser may not');
  expect((await http(mapper, 'GET', '/shutdown', undefined, { host: '192.0.2.1' })).status).toBe(403);
  await client.send('session.end');
  expect((await readdir(home, { recursive: true })).filter((name) => name.includes('a.txt'))).toEqual([]);
  expect(await readdir(temporary)).toEqual([]);
  expect((await http(mapper, 'GET', '/shutdown')).status).toBe(200);
  await mapper.exited;
});

test('an untrusted client’s extension gives it nothing that it could not have itself', async ({ site, skip }) => {
  needs(skip, 'extensions');
  const shared = join(await scratchFolder(), 'shared');
  await mkdir(shared);
  const mapper = await ownMapper([...BEYOND_LOOPBACK, '--shared-dir', shared]);
  const client = await mapper.newSession();
  for (const permission of ['debugger', 'nativeMessaging', { debugger: [] }]) {
    await expectError(client.send('webExtension.install', extension([permission])), 'unsupported operation', 'trusted');
  }
  const id = (await client.send('webExtension.install', extension(['tabs']))).extension;
  const tab = await client.createTab();
  await client.navigate(tab, `chrome-extension://${id}/page.html`);

  const before = (await client.send('browsingContext.getTree')).contexts.map((info) => info.context);
  await client.subscribe(['browsingContext', 'script.message']);
  await client.send('script.addPreloadScript', {
    functionDeclaration: '(tell) => tell(location.href)',
    arguments: [{ type: 'channel', value: { channel: 'ran' } }],
  });
  await client.evaluate(tab, `void chrome.tabs.create({ url: 'chrome://version' })`);
  // Our blank page may replace the browser's own before or after that commits.
  const { context } = await client.event('browsingContext.contextCreated', (info) => !before.includes(info.context));
  await client.event('browsingContext.load', (info) => info.context === context && info.url === 'about:blank');
  expect(await client.evaluate(context, 'location.href')).toBe('about:blank');
  await client.navigate(context, site.page());
  await client.event('script.message', ({ data }) => data.value.startsWith('http:'));
  expect(client.events('script.message').filter(({ data }) => data.value.startsWith('chrome:'))).toEqual([]);

  const manifest = (await readdir(shared, { recursive: true })).find((name) => name.endsWith('manifest.json'));
  const downloadBehavior = { type: 'allowed', destinationFolder: join(shared, dirname(manifest)) };
  await expectError(client.send('browser.setDownloadBehavior', { downloadBehavior }), 'invalid argument', 'trusted');
  // An extension can make a request look like that of any program.
  expect((await http(mapper, 'GET', '/shutdown')).status).toBe(403);
});
