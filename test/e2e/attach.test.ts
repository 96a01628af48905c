import { once } from 'node:events';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { startChromium } from '../support/chromium.ts';
import { expect, expectError, test } from '../support/fixtures.ts';
import { freePort, http, ownMapper, scratchFolder } from '../support/system.ts';

async function ownChromium(...args) {
  const chromium = await startChromium(...args);
  onTestFinished(() => chromium.stop());
  return chromium;
}

test('existing tabs, cross-site frames and workers have working realms', async ({ site }) => {
  site.route('/worker.js', `fetch('/worker-runs')`);
  const inner = site.page(
    `<iframe src="${site.crossSite(site.page(`<script>new Worker('/worker.js')</script>`))}"></iframe>`,
  );
  const url = site.page(`<iframe src="${inner}"></iframe>`);
  const chromium = await ownChromium([url]);
  await site.request('/worker-runs');

  const client = await (await ownMapper(['--attach', chromium.socketUrl])).newSession();
  const { contexts } = await client.send('browsingContext.getTree');
  expect(contexts).toMatchObject([{ url, children: [{ url: inner, children: [{ children: [] }] }] }]);
  const { realms } = await client.send('script.getRealms');
  const places = await Promise.all(
    realms.map(async ({ realm, type }) => `${type} ${await client.evaluate({ realm }, 'location.hostname')}`),
  );
  expect(places).toEqual(
    expect.arrayContaining(['window 127.0.0.1', 'window localhost', 'dedicated-worker localhost']),
  );
});

test('one session at a time; its end undoes its overrides and leaves the browser running', async ({ site }) => {
  const [chromium, mapper] = [await ownChromium(), await ownMapper()];
  const capabilities = { 'goog:chromeOptions': { debuggerAddress: new URL(chromium.httpUrl).host } };
  const first = await mapper.newSession(capabilities);
  await expectError(mapper.newSession(capabilities), 'session not created', 'one at a time');
  const tab = await first.createTab();
  await first.createUserContext();
  await first.send('script.addPreloadScript', { functionDeclaration: '() => window.preloaded = true' });
  await first.send('network.setExtraHeaders', { headers: [{ name: 'x-left', value: { type: 'string', value: '1' } }] });
  await first.send('emulation.setNetworkConditions', { networkConditions: { type: 'offline' } });
  await first.send('session.end');

  const second = await mapper.newSession(capabilities);
  await second.navigate(tab, site.url('/after'));
  expect((await site.request('/after')).headers['x-left']).toBeUndefined();
  expect(await second.evaluate(tab, '[navigator.onLine, window.preloaded]')).toEqual([true, undefined]);
  expect((await second.send('browser.getUserContexts')).userContexts).toHaveLength(1);
  await Promise.all([once(chromium.child, 'exit'), second.send('browser.close')]);
});

test('a sidecar waits for its browser, reaches it by name, and serves again after a restart', async () => {
  const port = await freePort();
  const mapper = await ownMapper(['--attach', `http://localhost:${port}`]);
  const starting = mapper.newSession();
  const chromium = await ownChromium(undefined, port);
  const first = await starting;
  expect((await http(mapper, 'GET', '/status')).value).toMatchObject({ ready: false });
  await chromium.stop();
  await mapper.printed('Session ended');
  await ownChromium(undefined, port);
  const second = await mapper.newSession();
  expect(second.session.sessionId).not.toBe(first.session.sessionId);
  expect(await second.evaluate(await second.createTab(), '1')).toBe(1);
});

test('a browser that never appears is named in the error', async () => {
  const port = await freePort();
  const mapper = await ownMapper(['--attach', `http://127.0.0.1:${port}`, '--launch-timeout', '0.3']);
  await expectError(mapper.newSession(), 'session not created', `No browser to attach to at 127.0.0.1:${port}`);
});

test('a web server in the browser’s place is named in the error', async ({ site }) => {
  const mapper = await ownMapper(['--attach', site.url(), '--launch-timeout', '0.3']);
  await expectError(mapper.newSession(), 'session not created', 'no debugging port');
  expect(mapper.output()).not.toContain('Unexpected error');
});

test.runIf(process.platform === 'linux')(
  'a browser with another file system gets files only through --shared-dir',
  async () => {
    const folder = await scratchFolder();
    const [hidden, shared] = [join(folder, 'hidden'), join(folder, 'shared')];
    await Promise.all([mkdir(hidden), mkdir(shared)]);
    for (const at of [hidden, shared]) await writeFile(join(at, 'upload.txt'), 'content');
    // In a mount namespace of its own, the browser finds an empty folder where our temporary one is.
    const wrapper = [
      'unshare',
      process.getuid() === 0 ? '-m' : '-Urm',
      'sh',
      '-c',
      `mount -t tmpfs none ${hidden} && exec "$@" --no-sandbox`,
      'sh',
    ];
    const chromium = await ownChromium(undefined, 0, wrapper);
    const client = await (
      await ownMapper(['--attach', chromium.httpUrl, '--shared-dir', shared], { TMPDIR: hidden })
    ).newSession();
    const context = await client.createTab();
    const element = await client.evaluate(
      context,
      `document.body.innerHTML = '<input type=file>'; document.body.firstChild`,
    );
    const upload = (at) => client.send('input.setFiles', { context, element, files: [join(at, 'upload.txt')] });

    await expectError(upload(hidden), 'unsupported operation', 'cannot see our files');
    await upload(shared);
    expect(await client.evaluate(context, 'document.body.firstChild.files[0].text()')).toBe('content');
    expect((await client.send('browsingContext.getTree')).contexts).toHaveLength(2);
  },
);
