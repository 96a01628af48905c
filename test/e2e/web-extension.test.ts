import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeEach, onTestFinished } from 'vitest';
import { needs } from '../support/abilities.ts';
import { crx, extensionFiles, zip } from '../support/archives.ts';
import { createTest, expect, expectError, inBothModes } from '../support/fixtures.ts';
import { startMapper } from '../support/mapper.ts';

const base64 = (bytes) => ({ type: 'base64', value: bytes.toString('base64') });
const install = async (client, extensionData) =>
  (await client.send('webExtension.install', { extensionData })).extension;
const uninstall = (client, extension) => client.send('webExtension.uninstall', { extension });
const renamed = (files, rename) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [rename(name), content]));

function withWorker(script, fields = {}) {
  const files = extensionFiles();
  const manifest = { ...JSON.parse(files['manifest.json']), background: { service_worker: 'worker.js' }, ...fields };
  return base64(zip({ ...files, 'manifest.json': JSON.stringify(manifest), 'worker.js': script }));
}

async function markOn(client, tab, site) {
  await client.navigate(tab, site.page());
  return client.evaluate(tab, 'document.documentElement.dataset.extension');
}

async function folderOf(client, extension) {
  const { result } = await client.send('goog:cdp.sendCommand', { method: 'Extensions.getExtensions' });
  return result.extensions.find(({ id }) => id === extension)?.path;
}

async function onDisk(files) {
  const folder = await mkdtemp(join(tmpdir(), 'test-extension-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  for (const [name, content] of Object.entries<any>(files)) {
    await mkdir(dirname(join(folder, name)), { recursive: true });
    await writeFile(join(folder, name), content);
  }
  return folder;
}

const OWN_BROWSER = { 'mapper:ownBrowser': true };

beforeEach(({ skip }) => needs(skip, 'extensions'));

inBothModes({ capabilities: OWN_BROWSER }, (test, mode) => {
  test('installs from a folder, an archive and base64, and uninstalls', async ({ client, tab, site }) => {
    const folder = await onDisk(extensionFiles('path'));
    for (const data of [
      { type: 'path', path: folder },
      { type: 'archivePath', path: join(await onDisk({ 'a.zip': zip(extensionFiles('archivePath')) }), 'a.zip') },
      base64(zip(extensionFiles('base64'))),
    ]) {
      const extension = await install(client, data);
      expect(await markOn(client, tab, site)).toBe(data.type);
      const unpacked = await folderOf(client, extension);
      await uninstall(client, extension);
      expect(await markOn(client, tab, site)).toBeUndefined();
      expect(existsSync(unpacked)).toBe(data.type === 'path');
      await expectError(uninstall(client, extension), 'no such web extension', extension);
    }
  });

  test('content scripts run in user contexts made before and after', async ({ client, site }) => {
    const before = await client.createTab({ userContext: await client.createUserContext() });
    const extension = await install(client, base64(zip(extensionFiles())));
    expect(await markOn(client, before, site)).toBe('ran');
    const after = await client.createTab({ userContext: await client.createUserContext() });
    expect(await markOn(client, after, site)).toBe('ran');
    await uninstall(client, extension);
  });

  test('the next navigation goes through the proxy that its worker sets', async ({ client, tab, site }) => {
    const rules = { singleProxy: { host: '127.0.0.1', port: site.port } };
    const worker = `for (const end = Date.now() + 300; Date.now() < end; );
      chrome.proxy.settings.set({ value: { mode: 'fixed_servers', rules: ${JSON.stringify(rules)} } })`;
    const extension = await install(client, withWorker(worker, { permissions: ['proxy'] }));
    await client.navigate(tab, 'http://proxied.test/').finally(() => uninstall(client, extension));
    expect(site.requests.map(({ path }) => path)).toContain('http://proxied.test/');
  });

  test('an extension works after it has reloaded itself', async ({ client, tab, site }) => {
    const worker = `chrome.storage.local.get('again').then(async ({ again }) => {
      if (again) return fetch('${site.url('/again')}');
      await chrome.storage.local.set({ again: true });
      chrome.runtime.reload();
    })`;
    const extension = await install(client, withWorker(worker, { permissions: ['storage'] }));
    await site.request('/again');
    expect(await markOn(client, tab, site)).toBe('ran');
    await uninstall(client, extension);
  });

  if (mode !== 'launch') return;

  test('an extension whose worker throws is installed all the same', async ({ client, tab, site }) => {
    const extension = await install(client, withWorker('throw new Error()'));
    expect(await markOn(client, tab, site)).toBe('ran');
    await uninstall(client, extension);
  });

  test('takes archives as people make them', async ({ client, tab, site }) => {
    const forms = {
      wrapped: (files) => zip({ 'ext/': '', 'README.md': '', ...renamed(files, (name) => `ext/${name}`) }),
      finder: (files) =>
        zip({ ...renamed(files, (name) => `ext/${name}`), '__MACOSX/ext/._manifest.json': 'x', '.DS_Store': 'x' }),
      flatFinder: (files) => zip({ ...files, '__MACOSX/._manifest.json': 'x' }),
      backslashes: (files) => zip(renamed(files, (name) => `ext\\${name.replace('/', '\\')}`)),
      dotted: (files) => zip(renamed(files, (name) => `./${name}`)),
      bom: (files) => zip({ ...files, 'manifest.json': `\uFEFF${files['manifest.json']}` }),
      large: (files) => zip({ ...files, 'data.bin': { content: randomBytes(60 * 2 ** 20), stored: true } }),
    };
    for (const [name, make] of Object.entries(forms)) {
      const extension = await install(client, base64(make(extensionFiles(name, 'js/märk.js'))));
      expect(await markOn(client, tab, site)).toBe(name);
      await uninstall(client, extension);
    }
  });

  test.for([2, 3])(
    'a CRX %i file keeps its id, and replaces its earlier self',
    async (version, { client, tab, site }) => {
      const files = extensionFiles();
      files['manifest.json'] = `\uFEFF/* { */ // {\n${files['manifest.json']}`;
      const { id, bytes } = crx(zip({ ...files, '_metadata/verified_contents.json': '[]' }), version);
      // As `base64` prints it.
      const value = bytes.toString('base64').replace(/.{76}/g, '$&\n');
      expect(await install(client, { type: 'base64', value })).toBe(id);
      const first = await folderOf(client, id);
      expect(await install(client, base64(bytes))).toBe(id);
      expect(existsSync(first)).toBe(false);
      expect(await markOn(client, tab, site)).toBe('ran');
      await uninstall(client, id);
    },
  );

  test('refuses what is bad, says why, and leaves no files', async ({ client }) => {
    const good = extensionFiles();
    const extension = await install(client, base64(zip(good)));
    const sessionFolder = dirname(await folderOf(client, extension));
    await uninstall(client, extension);
    const withFiles = (files) => base64(zip({ ...good, ...files }));
    const folder = await onDisk({ file: 'x' });
    const many = Object.fromEntries(Array.from({ length: 50_000 }, (_, index) => [`f${index}`, { stored: true }]));
    for (const [data, cause] of [
      [{ type: 'base64', value: '%%%%' }, 'not base64'],
      [{ type: 'base64', value: '' }, 'not a zip'],
      [base64(zip(good).subarray(0, 100)), 'not a zip'],
      [base64(crx(zip(good)).bytes.subarray(0, 50)), 'cut off'],
      [base64(zip({ 'a.js': '' })), 'no manifest.json'],
      [base64(zip({ 'a/manifest.json': '{}', 'b/manifest.json': '{}' })), 'one top folder'],
      [withFiles({ 'manifest.json': '{' }), 'not valid JSON'],
      [withFiles({ 'manifest.json': '{"manifest_version":3,"name":"x"}' }), "'version'"],
      [withFiles({ '../out': 'x' }), 'escapes'],
      [withFiles({ 'a\\..\\..\\out': 'x' }), 'escapes'],
      [withFiles({ [join(folder, 'out')]: 'x' }), 'escapes'],
      [withFiles({ link: { content: folder, mode: 0o120777 } }), 'is a link'],
      [withFiles({ secret: { content: 'x', flags: 1 } }), 'password'],
      [withFiles({ big: { size: 2 ** 30 } }), '1 GB'],
      [withFiles({ liar: { content: 'x'.repeat(1000), size: 1 } }), 'too many bytes'],
      [withFiles(many), '50000 files'],
      [{ type: 'path', path: '' }, 'empty'],
      [{ type: 'path', path: folder }, 'Manifest file is missing'],
      [{ type: 'path', path: join(folder, 'file') }, 'not a folder'],
      [{ type: 'path', path: join(folder, 'missing') }, 'no such file'],
      [{ type: 'archivePath', path: folder }, 'not a file'],
    ]) {
      await expectError(install(client, data), 'invalid web extension', cause as string);
    }
    expect(await readdir(sessionFolder)).toEqual([]);
    expect(await readdir(folder)).toEqual(['file']);
  });
});

createTest({ mode: 'attach', capabilities: OWN_BROWSER })(
  'the end of a session takes its extensions, their files and its permissions',
  async ({ mapper, site }) => {
    const first = await mapper.newSession();
    const folder = await folderOf(first, await install(first, base64(zip(extensionFiles()))));
    await first.send('permissions.setPermission', {
      descriptor: { name: 'geolocation' },
      state: 'granted',
      origin: site.url(),
    });
    await first.send('session.end');
    expect(existsSync(folder)).toBe(false);

    const second = await mapper.newSession();
    const tab = await second.createTab();
    expect(await markOn(second, tab, site)).toBeUndefined();
    expect(
      await second.evaluate(tab, `navigator.permissions.query({ name: 'geolocation' }).then((p) => p.state)`),
    ).toBe('prompt');
    await second.send('session.end');
  },
);

createTest()('goog:chromeOptions.extensions are there for the first page', async ({ mapper, site }) => {
  const client = await mapper.newSession({
    'goog:chromeOptions': { extensions: [crx(zip(extensionFiles())).bytes.toString('base64')] },
  });
  const { contexts } = await client.send('browsingContext.getTree');
  expect(await markOn(client, contexts[0].context, site)).toBe('ran');
  await client.send('session.end');
});

createTest()('a browser whose extensions are turned off says so', async ({ mapper }) => {
  const client = await mapper.newSession({ ...OWN_BROWSER, 'goog:chromeOptions': { args: ['--disable-extensions'] } });
  await expectError(install(client, base64(zip(extensionFiles()))), 'unsupported operation', 'turned off');
  await client.send('session.end');
});

createTest()("an untrusted client's extension runs, but reads no file of ours", async ({ site }) => {
  const files = extensionFiles();
  const manifest = { ...JSON.parse(files['manifest.json']), host_permissions: ['<all_urls>'], default_locale: 'en' };
  Object.assign(files, {
    'manifest.json': `\uFEFF// "\n${JSON.stringify(manifest)}`,
    '_locales/en/messages.json': '{}',
    'page.html': '',
  });
  const [shared, outside] = [await onDisk(renamed(files, (name) => `ext/${name}`)), await onDisk({ secret: 'secret' })];
  // Only loopback is let in, so the test opens nothing to the network.
  const mapper = await startMapper([
    '--host',
    '0.0.0.0',
    '--no-auth',
    '--allowed-ips',
    '127.0.0.1',
    '--shared-dir',
    shared,
  ]);
  onTestFinished(() => mapper.stop());
  const client = await mapper.newSession();
  const tab = await client.createTab();
  for (const data of [base64(zip(files)), base64(crx(zip(files)).bytes), { type: 'path', path: join(shared, 'ext') }]) {
    const extension = await install(client, data);
    expect(await markOn(client, tab, site)).toBe('ran');
    await client.navigate(tab, `chrome-extension://${extension}/page.html`);
    const read = `fetch('${pathToFileURL(join(outside, 'secret')).href}').then((response) => response.text(), (error) => error.name)`;
    expect(await client.evaluate(tab, `Promise.all([chrome.runtime.getManifest().name, ${read}])`)).toEqual([
      'Marker',
      'TypeError',
    ]);
    await client.navigate(tab, site.page());
    await uninstall(client, extension);
  }
  await expectError(install(client, base64(zip({ 'manifest.json': '{' }))), 'invalid web extension', 'not valid JSON');
  await expectError(client.subscribe('goog:cdp'), 'unsupported operation', '--trust-clients');
  await client.send('session.end');
});
