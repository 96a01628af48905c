// node scripts/test-browsers.js [BROWSER...] [-- VITEST ARGUMENTS]
// Runs the end-to-end tests on each browser, and first fetches those that are not in the user's cache. A BROWSER is
// a name from the list below, a version of @sparticuz/chromium, or the path of a program.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';

const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'bidi-mapper', 'test-browsers');

const output = (cwd, program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8' }).trim();

/** A headless shell for Linux on x86-64, from npm. */
const fromNpm = (version) => ({
  program: 'chromium',
  unpack(folder) {
    output(folder, 'tar', '-xzf', output(folder, 'npm', 'pack', '--silent', `@sparticuz/chromium@${version}`));
    const read = (name) => brotliDecompressSync(readFileSync(join(folder, 'package/bin', name)));
    execFileSync('tar', ['-x'], { cwd: folder, input: read('swiftshader.tar.br') });
    writeFileSync(join(folder, 'chromium'), read('chromium.br'), { mode: 0o755 });
  },
});

/** Debian's own package, unpacked and not installed. Its libraries are those of the installed Chromium. */
const fromDebian = (name, major) => ({
  program: `usr/lib/chromium/${name}`,
  unpack(folder) {
    const offered = output(folder, 'apt-cache', 'madison', name).match(/(?<=\| *)\d\S+/g) ?? [];
    const version = offered.find((each) => each.startsWith(`${major}.`));
    if (!version) throw new Error(`apt has no ${name} ${major}, only: ${offered.join(', ')}`);
    output(folder, 'apt-get', 'download', '-qq', `${name}=${version}`, `chromium-common=${version}`);
    for (const file of readdirSync(folder)) output(folder, 'dpkg-deb', '-x', file, '.');
  },
});

const BROWSERS = {
  131: fromNpm(131),
  138: fromNpm(138),
  143: fromNpm(143),
  150: fromDebian('chromium', 150),
  158: fromNpm(158),
  'shell-156': fromDebian('chromium-headless-shell', 156),
};

function programOf(name) {
  if (name.includes('/')) return name;
  if (!Object.hasOwn(BROWSERS, name) && !/^\d[\d.]*$/.test(name))
    throw new Error(`Expected one of ${Object.keys(BROWSERS).join(', ')}, a version or a path`);
  const [browser, folder] = [BROWSERS[name] ?? fromNpm(name), join(CACHE, name)];
  if (existsSync(folder)) return join(folder, browser.program);
  console.log(`Fetching it into ${folder}`);
  mkdirSync(CACHE, { recursive: true });
  const work = mkdtempSync(`${folder}-part-`);
  try {
    browser.unpack(work);
    for (const file of readdirSync(work))
      if (/^package$|\.(deb|tgz)$/.test(file)) rmSync(join(work, file), { recursive: true });
    renameSync(work, folder);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  return join(folder, browser.program);
}

/** Runs the tests, and gives the lines of a summary. */
function testOn(program, vitestArgs) {
  const folder = mkdtempSync(join(tmpdir(), 'test-browsers-'));
  const report = join(folder, 'report.json');
  try {
    const env = { ...process.env, BIDI_MAPPER_BROWSER: program };
    const reporters = ['--reporter=dot', '--reporter=json', `--outputFile.json=${report}`];
    // chromedriver, which the comparison needs, drives only its own version.
    const excluded = ['--exclude=test/unit/**', '--exclude=test/e2e/compare.test.ts'];
    const vitest = ['vitest', 'run', ...excluded, ...reporters, ...vitestArgs];
    const { status } = spawnSync('npx', vitest, { env, stdio: 'inherit' });
    return { passed: status === 0, lines: summarize(JSON.parse(readFileSync(report, 'utf8')).testResults) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function summarize(files) {
  const tests = files.flatMap(({ name, assertionResults }) => assertionResults.map((test) => ({ ...test, name })));
  const [passed, failed] = ['passed', 'failed'].map((status) => tests.filter((test) => test.status === status));
  const lacks = tests.flatMap(({ meta }) => meta.lacks ?? []);
  const reasons = [...new Set(lacks)].map((name) => `${name} (${lacks.filter((each) => each === name).length})`);
  return [
    `${passed.length} passed, ${failed.length} failed, ${tests.length - passed.length - failed.length} skipped`,
    ...(reasons.length > 0 ? [`skipped for lack of: ${reasons.join(', ')}`] : []),
    ...failed.map(({ name, title }) => `failed: ${basename(name)}: ${title}`),
    // A file fails by itself when it cannot be loaded, or its session does not end well.
    ...files.filter(({ message }) => message).map(({ name }) => `failed: ${basename(name)}`),
  ];
}

const args = process.argv.slice(2);
const split = args.includes('--') ? args.indexOf('--') : args.length;
const [names, vitestArgs] = [args.slice(0, split), args.slice(split + 1)];
const outcomes = (names.length > 0 ? names : Object.keys(BROWSERS)).map((name) => {
  console.log(`\nBrowser ${name}`);
  try {
    return { name, ...testOn(programOf(name), vitestArgs) };
  } catch (error) {
    return { name, passed: false, lines: [`not run: ${error.message}`] };
  }
});
for (const { name, passed, lines } of outcomes)
  console.log(`${passed ? 'ok  ' : 'FAIL'} ${name}: ${lines.join('\n       ')}`);
process.exitCode = outcomes.every(({ passed }) => passed) ? 0 : 1;
