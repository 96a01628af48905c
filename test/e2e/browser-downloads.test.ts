import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, readdir, readFile, readlink, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { buildFor } from '../../src/cdp/download/builds.ts';
import { findBrowser } from '../../src/cdp/find.ts';
import { zip } from '../support/archives.ts';
import { expect, expectError, test as base } from '../support/fixtures.ts';
import { BIN } from '../support/mapper.ts';
import { ownMapper, runCli, scratchFolder } from '../support/system.ts';

const VERSION = '140.0.1.2';
const build = buildFor();
const ARCHIVE_PATH = `/${VERSION}/${build.name}/chrome-${build.name}.zip`;
const PROGRAM = build.program.join('/');
const archiveOf = (content, more = {}) =>
  zip({ [PROGRAM]: { content, mode: 0o100755 }, data: { content: randomBytes(50_000) }, ...more });
const ARCHIVE = archiveOf('whole');

/** `site` is a mirror, and `cache` starts empty. */
const test = base.extend<any>({
  cache: async ({ site }, use) => {
    site.route('/LATEST_RELEASE_STABLE', VERSION);
    site.route(ARCHIVE_PATH, ARCHIVE);
    const home = await scratchFolder();
    const env = { XDG_CACHE_HOME: home, BIDI_MAPPER_DOWNLOAD_MIRROR: site.url(''), no_proxy: '*' };
    await use({
      env,
      install: (more = {}) => runCli(['install-browser'], { ...env, ...more }),
      folders: () => readdir(join(home, 'bidi-mapper/chrome')),
    });
  },
});

const expectWhole = async ({ stdout, stderr }) =>
  expect([stderr, await readFile(stdout.trim(), 'utf8')]).toEqual(['', 'whole']);

test.for([206, 200])('a cut download goes on, also where the server answers %i', async (status, { site, cache }) => {
  site.route(ARCHIVE_PATH, ({ headers: { range } }, response) => {
    const rest = ARCHIVE.subarray(range && status === 206 ? Number(/\d+/.exec(range)) : 0);
    const first = site.requests.filter(({ path }) => path === ARCHIVE_PATH).length === 1;
    response.writeHead(range ? status : 200, { 'content-length': rest.length });
    if (first) response.write(rest.subarray(0, 20_000), () => response.socket.end());
    else response.end(rest);
  });
  await expectWhole(await cache.install());
});

test('a killed run leaves nothing that counts, and two runs at once leave one browser', async ({ site, cache }) => {
  site.route(ARCHIVE_PATH, (_request, response) => response.write(ARCHIVE.subarray(0, 20_000)));
  const killed = spawn(process.execPath, [BIN, 'install-browser'], { env: cache.env });
  await site.request(ARCHIVE_PATH);
  killed.kill('SIGKILL');
  await once(killed, 'exit');
  const waiting = [];
  site.route(
    ARCHIVE_PATH,
    (_request, response) => waiting.push(response) === 2 && waiting.map((each) => each.end(ARCHIVE)),
  );
  for (const result of await Promise.all([cache.install(), cache.install()])) await expectWhole(result);
  expect(await cache.folders()).toEqual([`${build.prefix}-${VERSION}`]);
});

const link = (content) => ({ [`${dirname(PROGRAM)}/link`]: { content, mode: 0o120755 } });
const badSum = Buffer.from(ARCHIVE);
badSum[badSum.indexOf('PK\x01\x02') + 16] ^= 1;

test.for([
  ['is damaged', badSum],
  ['has no', zip({ other: 'x' })],
  ['a link leads to', archiveOf('', link('../../..'))],
])('an archive of which it is said "%s" is not installed', async ([cause, archive], { site, cache }) => {
  site.route(ARCHIVE_PATH, archive);
  expect(await cache.install()).toMatchObject({ code: 1, stderr: expect.stringContaining(cause) });
  expect(await cache.folders()).toEqual([]);
});

test('a mirror gets its password through a proxy; no other server and no message does', async ({ site, cache }) => {
  site.server.on('connect', (_request, socket) => {
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    site.server.emit('connection', socket);
  });
  const at = (path) => ({
    http_proxy: site.url(''),
    no_proxy: '',
    BIDI_MAPPER_DOWNLOAD_MIRROR: `http://me:p%40ssword@mirror.test${path}`,
  });
  site.route('/closed/LATEST_RELEASE_STABLE', (_request, response) => response.writeHead(401).end());
  expect((await cache.install(at('/closed'))).stderr).toContain(
    '(http://mirror.test/closed/LATEST_RELEASE_STABLE answers HTTP 401)',
  );

  site.route(ARCHIVE_PATH, (_request, response) =>
    response.writeHead(302, { location: 'http://files.test/zip' }).end(),
  );
  site.route('/zip', archiveOf('whole', link('chrome')));
  const result = await cache.install(at('/'));
  await expectWhole(result);
  expect(await readlink(join(dirname(result.stdout), 'link'))).toBe('chrome');
  expect((await site.request(ARCHIVE_PATH)).headers.authorization).toBe(`Basic ${btoa('me:p@ssword')}`);
  expect((await site.request('/zip')).headers).not.toHaveProperty('authorization');
});

test('browserVersion picks an installed browser, or downloads one', async ({ site, cache }) => {
  const real = process.env.BIDI_MAPPER_BROWSER ?? (await findBrowser());
  const standIn = (version) =>
    `#!/bin/sh\n[ "$1" = --version ] && exec echo Chrome ${version}\nexec '${real}' --user-agent=${version} "$@"\n`;
  const bin = join(await scratchFolder(), 'bin');
  await mkdir(bin);
  await writeFile(join(bin, 'google-chrome-beta'), standIn('141.0.3.4'), { mode: 0o755 });
  site.route('/LATEST_RELEASE_140', VERSION);
  site.route(ARCHIVE_PATH, archiveOf(standIn(VERSION)));
  const mapper = await ownMapper([], { ...cache.env, PATH: `${bin}:${process.env.PATH}` });

  const started = ['141', '140', '140.0'].map((browserVersion) => mapper.newSession({ browserVersion }));
  const agents = (await Promise.all(started)).map(({ session }) => session.capabilities.userAgent);
  expect(agents).toEqual(['141.0.3.4', VERSION, VERSION]);
  expect(site.requests.filter(({ path }) => path === ARCHIVE_PATH)).toHaveLength(1);
  await expectError(mapper.newSession({ browserVersion: '999' }), 'session not created', 'holds no version');
});
