import { readFile, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findBrowser } from '../../src/cdp/find.ts';
import { chromedriverDefaults } from '../../src/cli/chromedriver.ts';
import { zip } from '../support/archives.ts';
import { BIN } from '../support/mapper.ts';
import { Site } from '../support/site.ts';
import { exec, http, ownMapper, postSession, runCli, scratchFolder } from '../support/system.ts';

test.each([
  [['--prot', '1'], {}, 'Unknown argument: prot'],
  [['--allowed-origin=*'], {}, 'did you mean --allowed-origins?'],
  [['--token'], {}, 'Not enough arguments following: token'],
  [['serve'], {}, 'Unknown argument: serve'],
  [['--port', 'many'], {}, '--port: expected a whole number from 0 to 65535, got "many"'],
  [['--log-level', 'loud'], {}, '--log-level: expected one of'],
  [['--browser', '/no/such/browser'], {}, 'no browser at /no/such/browser'],
  [['--attach', 'ftp://127.0.0.1'], {}, 'Expected http://HOST:PORT'],
  [['--host', '0.0.0.0'], {}, 'needs --token'],
  [['--shared-dir', '/no/such/folder'], {}, 'no folder /no/such/folder'],
  [[], { BIDI_MAPPER_HEADLESS: 'maybe' }, 'BIDI_MAPPER_HEADLESS: expected true or false'],
])('%j fails in one line', async (args, env, text) => {
  const { code, stderr } = await runCli(args, env);
  expect([code, stderr.trim().split('\n')]).toEqual([1, [expect.stringContaining(text)]]);
});

test('a taken port fails in one line', async () => {
  const { port } = await ownMapper();
  expect(await runCli(['--port', String(port)])).toMatchObject({
    code: 1,
    stderr: `bidi-mapper: Cannot listen on 127.0.0.1:${port}: the port is in use; choose another with --port\n`,
  });
});

test('variables set flags, flags win, and what Kubernetes adds is ignored', async () => {
  const env = {
    BIDI_MAPPER_URL_BASE: 'env',
    BIDI_MAPPER_TOKEN: 'a',
    BIDI_MAPPER_PORT: 'tcp://x:1',
    BIDI_MAPPER_SERVICE_HOST: 'x',
  };
  const mapper = await ownMapper(['--token', 'b'], env);
  expect(mapper.output()).toContain(`ws://127.0.0.1:${mapper.port}/env/session`);
  expect((await http(mapper, 'GET', '/env/metrics?token=a')).status).toBe(401);
  expect((await http(mapper, 'GET', '/env/metrics?token=b')).status).toBe(200);
});

test('starts in chromedriver’s place, and exits on /shutdown', async () => {
  const log = join(await scratchFolder(), 'driver.log');
  const flags = `--enable-chrome-logs --log-path=${log} --log-level=ALL --append-log --readable-timestamp --allowed-ips= --disable-build-check --verbose --url-base=/base`;
  const mapper = await ownMapper(flags.split(' '));
  const h2c = { connection: 'Upgrade, HTTP2-Settings', upgrade: 'h2c', 'http2-settings': '' };
  for (const path of ['/status', '/base/status', '/wd/hub/status']) {
    expect(await http(mapper, 'GET', path, undefined, h2c)).toMatchObject({ status: 200, value: { ready: true } });
  }
  const { value } = await postSession(mapper, {}, h2c);
  expect((await http(mapper, 'GET', '/shutdown')).status).toBe(200);
  expect(await mapper.exited).toEqual([0, null]);
  expect(await readFile(log, 'utf8')).toContain(`"session":"${value.sessionId}"`);
});

test('an unknown flag gets a warning, and the server starts', async () => {
  const mapper = await ownMapper([
    '--binary=/some/driver',
    '--log-replay',
    'file',
    '--whitelisted-ips=',
    '--logLevel=warn',
  ]);
  await mapper.printed('"flags":["--binary","--log-replay"]');
  expect((await http(mapper, 'GET', '/status')).value.ready).toBe(true);
});

test('under the name chromedriver it has the version of the browser', async () => {
  const link = join(await scratchFolder(), 'chromedriver');
  await symlink(BIN, link);
  const [version] = /[\d.]{7,}/.exec(
    (await exec(process.env.BIDI_MAPPER_BROWSER ?? (await findBrowser()), ['--version'])).stdout,
  );
  expect((await exec(link, ['-v'])).stdout).toContain(`ChromeDriver ${version} (bidi-mapper `);
  expect(chromedriverDefaults('linux', { DISPLAY: ':0' }).headless).toBe(false);
  expect(chromedriverDefaults('darwin', {}).headless).toBe(false);
  expect(chromedriverDefaults('linux', {}).headless).toBe(true);
});

test('the flag reference has the flags of --help', async () => {
  const flagsIn = (text, pattern) =>
    [...text.matchAll(pattern)].map((match) => match[1]).sort((a, b) => a.localeCompare(b));
  const { stdout } = await runCli(['--help']);
  const reference = await readFile(new URL('../../docs/configuration.md', import.meta.url), 'utf8');
  expect(flagsIn(reference, /^\| `--(?:no-)?([a-z-]+)/gm)).toEqual(flagsIn(stdout, /^ {2}--([a-z-]+)/gm));
});

test.runIf(process.platform === 'linux' && process.arch === 'x64')(
  'with no browser it downloads one, once',
  async ({ onTestFinished }) => {
    const [folder, mirror] = [await scratchFolder(), await Site.start()];
    onTestFinished(() => mirror.close());
    const content = `#!/bin/sh\nPATH='${process.env.PATH}' exec '${await findBrowser()}' "$@"\n`;
    const archive = zip({ 'chrome-linux64/chrome': { content, mode: 0o100755 } });
    mirror.route('/LATEST_RELEASE_STABLE', '150.0.1.2\n');
    mirror.route('/150.0.1.2/linux64/chrome-linux64.zip', archive, { 'content-length': archive.length });
    const env = { PATH: '', XDG_CACHE_HOME: folder, BIDI_MAPPER_DOWNLOAD_MIRROR: mirror.url('') };

    const broken = await runCli(['install-browser', '--download-mirror', mirror.url('/wrong')], env);
    expect([broken.code, broken.stderr.trim().split('\n')]).toEqual([1, [expect.stringContaining('holds no version')]]);
    const mapper = await ownMapper([], env);
    const { stdout } = await runCli(['install-browser'], env);
    expect(stdout).toBe(`${folder}/bidi-mapper/chrome/linux-150.0.1.2/chrome-linux64/chrome\n`);
    expect(mirror.requests.filter(({ path, method }) => path.endsWith('.zip') && method === 'GET')).toHaveLength(1);
    expect((await postSession(mapper)).status).toBe(200);
  },
);
