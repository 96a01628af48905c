// Runs the same work on bidi-mapper, on chromedriver and on raw CDP, in turns. See docs/performance.md.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { startChromium } from '../test/support/chromium.ts';
import { extraHeaders } from './headers.ts';
import { browser, flags, inTurns, plainSwitches, rounds, time, wanted } from './measure.ts';
import { neighbour } from './neighbour.ts';
import { servePages } from './pages.ts';
import { rawCdp } from './raw-cdp.ts';
import { chart, geometricMean, median, summary, table } from './report.ts';
import { memoryOf, quiet, startChromedriver, startMapper } from './servers.ts';
import { startUp } from './start-up.ts';
import { suite } from './suite.ts';
import { watching } from './watching.ts';
import { ROWS, SCALING } from './workloads.ts';

const pages = await servePages();
const { origin } = pages;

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

async function toFirstPage(server, afterwards?, kind = 'newSession') {
  let session;
  const ms = await time(async () => {
    session = await server[kind](origin);
    await session.firstTab.navigate('/');
  });
  const result = await afterwards?.(session);
  await session.end();
  return result ?? ms;
}

async function measureRow(row, servers) {
  if (row.start === 'cold') return inTurns(servers, (server) => toFirstPage(server));
  const drivers = await mapValues(servers, async (server) => {
    if (row.own && server.protocol === 'bidi') {
      const client = await row.own(server, origin);
      return { measure: async () => time(await client.prepare(row.size)), end: client.close };
    }
    if (row.classic && server.newClassicSession) {
      const { firstTab, end } = await server.newClassicSession(origin);
      return { measure: async () => time(await row.classic(firstTab, row.size)), end };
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
  const lines = results.map(({ name, samples, ratio }) => [
    name,
    ...['cdp', 'chromedriver', 'mapper'].map((contender) => summary(samples[contender])),
    `${ratio.toFixed(2)}×`,
  ]);
  console.log(`${table(['Work', 'Raw CDP', 'chromedriver', 'bidi-mapper', 'Ratio'], lines)}\n`);
  const core = results.filter((row) => row.core).map(({ ratio }) => ratio);
  console.log(`Geometric mean of the first ${core.length} rows: ${geometricMean(core).toFixed(2)}×\n`);
  if (flags.chart) writeFileSync(new URL('../docs/benchmark.svg', import.meta.url), chart(results));
}

/** chromedriver has nothing like `--warm`, so this compares us with ourselves. */
async function warm() {
  const servers = { Cold: await startMapper(browser), '`--warm 1`': await startMapper(browser, ['--warm=1']) };
  // The pool starts its next browser a second after the last one was taken.
  const refilled = () => new Promise((resolve) => setTimeout(resolve, 1200));
  const samples = await inTurns(servers, (server) => toFirstPage(server, refilled));
  await mapValues(servers, (server) => server.stop());
  const lines = Object.entries(samples).map(([name, values]) => [name, summary(values)]);
  console.log(`${table(['New session to first page', 'Time'], lines)}\n`);
}

async function memory() {
  // Our switches save memory, and in every other row chromedriver has them too. Its users' browsers do not.
  const plain = { ...browser, switches: plainSwitches };
  const contenders = {
    'chromedriver with its own switches': () => startChromedriver(plain),
    'chromedriver with ours': () => startChromedriver(browser),
    'bidi-mapper': () => startMapper(browser),
  };
  const samples = await inTurns(contenders, async (start) => {
    const server = await start();
    const settled = async () => (await quiet([server.pid]), memoryOf(server.pid));
    return toFirstPage(server, settled, 'newClassicSession').finally(() => server.stop());
  });
  const lines = Object.entries(samples).map(([name, values]) => [name, summary(values)]);
  console.log(`${table(['All processes, one classic session', 'MB'], lines)}\n`);
}

async function scaling() {
  const lines = SCALING.map(({ name, size }) => [name, `${size} → ${10 * size}`]);
  for (const mode of ['launch', 'attach']) {
    const chromium = mode === 'attach' ? await startChromium([...browser.switches, 'about:blank']) : undefined;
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
if (wanted('warm')) await warm();
if (wanted('memory')) await memory();
if (wanted('scaling')) await scaling();
if (wanted('headers')) await extraHeaders(origin);
if (wanted('start-up')) await startUp();
if (wanted('neighbour')) await neighbour();
pages.close();
if (['suite', 'suite-full', 'crowd'].some(wanted)) await suite();
if (['watching', 'pictures'].some(wanted)) await watching();
