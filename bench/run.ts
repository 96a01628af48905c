// Runs the same work on bidi-mapper, on chromedriver and on raw CDP, in turns. See docs/performance.md.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { findBrowser } from '../dist/cdp/find.js';
import { browserSwitches } from '../dist/cdp/switches.js';
import { startChromium } from '../test/support/chromium.ts';
import { LOOPBACK_ONLY } from '../test/support/mapper.ts';
import { servePages } from './pages.ts';
import { rawCdp } from './raw-cdp.ts';
import { chart, geometricMean, median, summary, table } from './report.ts';
import { memoryOf, quiet, startChromedriver, startMapper } from './servers.ts';
import { ROWS, SCALING } from './workloads.ts';

const { values: flags } = parseArgs({
  options: { rounds: { type: 'string', default: '7' }, only: { type: 'string' }, chart: { type: 'boolean' } },
});
const rounds = Number(flags.rounds);
const wanted = (id) => flags.only?.split(',').includes(id) ?? true;

const switches = browserSwitches({ headless: true, sandbox: true, args: [LOOPBACK_ONLY], excludeSwitches: [] });
const browser = { path: await findBrowser(), switches };
const pages = await servePages();
const { origin } = pages;

async function time(work) {
  await quiet([process.pid]);
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Measures each contender once a round, each going first in turn. The first round only warms up. */
async function inTurns(contenders, measure, count = rounds) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round <= count; round++) {
    for (const name of [...names.slice(round % names.length), ...names.slice(0, round % names.length)]) {
      const sample = await measure(contenders[name]);
      if (round > 0) samples[name].push(sample);
    }
  }
  return samples;
}

async function mapValues(object, make) {
  const entries = [];
  for (const [name, value] of Object.entries(object)) entries.push([name, await make(value)]);
  return Object.fromEntries(entries.filter(([, value]) => value));
}

async function inFreshTab(session, prepare, size) {
  const tab = await session.firstTab.newTab();
  await tab.navigate('/');
  const ms = await time(await prepare(tab, size));
  await tab.close();
  return ms;
}

async function toFirstPage(server, afterwards?) {
  let session;
  const ms = await time(async () => {
    session = await server.newSession(origin);
    await session.firstTab.navigate('/');
  });
  const result = await afterwards?.(session);
  await session.end();
  return result ?? ms;
}

async function measureRow(row, servers) {
  if (row.start === 'cold') return inTurns(servers, toFirstPage);
  if (row.start === 'warm') {
    const warm = await startMapper(browser, ['--warm=1']);
    // The pool starts its next browser a second after the last one was taken.
    const refilled = (server) => new Promise((resolve) => setTimeout(resolve, server === warm ? 1200 : 0));
    const contenders = { mapper: warm, chromedriver: servers.chromedriver };
    return inTurns(contenders, (server) => toFirstPage(server, () => refilled(server))).finally(() => warm.stop());
  }
  const drivers = await mapValues(servers, async (server) => {
    if (row.own && server.protocol === 'bidi') {
      const client = await row.own(server, origin);
      return { measure: async () => time(await client.prepare(row.size)), end: client.close };
    }
    if (!row[server.protocol]) return undefined;
    const session = await server.newSession(origin);
    return { measure: () => inFreshTab(session, row[server.protocol], row.size), end: session.end };
  });
  return inTurns(drivers, (driver) => driver.measure()).finally(() => mapValues(drivers, (driver) => driver.end()));
}

async function compare() {
  const servers = {
    cdp: rawCdp(browser),
    chromedriver: await startChromedriver(browser),
    mapper: await startMapper(browser),
  };
  const results = [];
  for (const row of ROWS.filter(({ id }) => wanted(id))) {
    const samples = await measureRow(row, servers);
    results.push({ ...row, samples, ratio: median(samples.chromedriver) / median(samples.mapper) });
    console.error(`${row.id}: ${results.at(-1).ratio.toFixed(2)}×`);
  }
  await mapValues(servers, (server) => server.stop());
  const lines = results.map(({ name, samples, ratio, target }) => [
    name,
    ...['cdp', 'chromedriver', 'mapper'].map((contender) => summary(samples[contender])),
    `${ratio.toFixed(2)}×`,
    target ? `${target}×` : '',
  ]);
  console.log(`${table(['Work', 'Raw CDP', 'chromedriver', 'bidi-mapper', 'Ratio', 'Target'], lines)}\n`);
  const core = results.filter(({ target }) => target).map(({ ratio }) => ratio);
  console.log(`Geometric mean of the ${core.length} rows with a target: ${geometricMean(core).toFixed(2)}×\n`);
  if (flags.chart) writeFileSync(new URL('../docs/benchmark.svg', import.meta.url), chart(results));
}

async function memory() {
  // Our switches save memory, and in every other row chromedriver has them too. Its users' browsers do not.
  const plain = {
    ...browser,
    switches: switches.filter((each) => /^--(headless|no-sandbox|host-resolver)/.test(each)),
  };
  const contenders = {
    'chromedriver with its own switches': () => startChromedriver(plain),
    'chromedriver with ours': () => startChromedriver(browser),
    'bidi-mapper': () => startMapper(browser),
  };
  const samples = await inTurns(contenders, async (start) => {
    const server = await start();
    const settled = async () => (await quiet([server.pid]), memoryOf(server.pid));
    return toFirstPage(server, settled).finally(() => server.stop());
  });
  const lines = Object.entries(samples).map(([name, values]) => [name, summary(values)]);
  console.log(`${table(['All processes, one page open', 'MB'], lines)}\n`);
}

async function scaling() {
  const lines = SCALING.map(({ name, size }) => [name, `${size} → ${10 * size}`]);
  for (const mode of ['launch', 'attach']) {
    const chromium = mode === 'attach' ? await startChromium([...switches, 'about:blank']) : undefined;
    const server = await (chromium ? startMapper(undefined, [`--attach=${chromium.httpUrl}`]) : startMapper(browser));
    const session = await server.newSession(origin);
    for (const [index, { size, bidi }] of SCALING.entries()) {
      const perItem = async (count) => (await inFreshTab(session, bidi, count)) / count;
      const { small, large } = await inTurns({ small: size, large: 10 * size }, perItem, Math.min(rounds, 3));
      lines[index].push(`${(median(large) / median(small)).toFixed(2)}×`);
    }
    await session.end();
    await server.stop();
    await chromium?.stop();
  }
  console.log(`${table(['Time per item', 'Size', 'Launch', 'Attach'], lines)}\n`);
}

const version = execFileSync(browser.path, ['--version'], { stdio: 'pipe' }).toString().trim();
console.log(
  `${version}; ${cpus().length} × ${cpus()[0].model}. Times in ms: the median and the range of ${rounds} rounds.\n`,
);
if (ROWS.some(({ id }) => wanted(id))) await compare();
if (wanted('memory')) await memory();
if (wanted('scaling')) await scaling();
pages.close();
