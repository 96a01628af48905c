// A whole suite as its owner feels it, from starting the tool to the last test's end. Each test has a fresh session.
import { existsSync } from 'node:fs';
import { browser, inTurns, plainSwitches, rounds, time, wanted } from './measure.ts';
import { median, summary, table } from './report.ts';
import { memoryOf, quiet, startChromedriver, startMapper } from './servers.ts';
import { playwright, playwrightPage, seleniumPage, serveApplication, signIn } from './sign-in.ts';

export const [TESTS, WORKERS, SESSIONS_FOR_MEMORY, CROWD] = [12, 2, 16, 64];
export const SHARED = `--sessions-per-browser=${SESSIONS_FOR_MEMORY}`;
/** Debian's /usr/bin/chromium-headless-shell is a script that chromedriver cannot stop. */
export const HEADLESS_SHELL = process.env.HEADLESS_SHELL ?? '/usr/lib/chromium/chromium-headless-shell';

const oneServer = (start) => async () => {
  const server = await start();
  return { newPage: () => seleniumPage(server), memory: () => memoryOf(server.pid), stop: () => server.stop() };
};

/** What Selenium does when it is given no server: it starts a driver for each session. */
const serverPerTest = (start) => async () => ({
  async newPage() {
    const server = await start();
    const page = await seleniumPage(server);
    return { ...page, close: () => page.close().then(() => server.stop()) };
  },
});

function contenders(path) {
  const plain = { path, switches: plainSwitches };
  return {
    async Playwright() {
      // Playwright runs inside the tests' process, so only what that process and its children gain is counted.
      const before = memoryOf(process.pid);
      const launched = await playwright().launch({ executablePath: path, args: plainSwitches });
      const memory = () => memoryOf(process.pid) - before;
      return { newPage: () => playwrightPage(launched), memory, stop: () => launched.close() };
    },
    chromedriver: oneServer(() => startChromedriver(plain)),
    'bidi-mapper': oneServer(() => startMapper(plain)),
    [`bidi-mapper \`${SHARED}\``]: oneServer(() => startMapper(plain, [SHARED])),
    'chromedriver, started for each test': serverPerTest(() => startChromedriver(plain)),
    'bidi-mapper, started for each test': serverPerTest(() => startMapper(plain)),
  };
}

export async function runTests(tool, origin, count, workers, afterwards = (page) => page.close()) {
  let next = 0;
  const work = async () => {
    while (next < count) {
      const [number, page] = [next++, await tool.newPage()];
      await signIn(page, origin, number);
      await afterwards(page);
    }
  };
  await Promise.all(Array.from({ length: workers }, work));
}

async function memoryWithManySessions(tool, origin) {
  const open = [];
  await runTests(tool, origin, SESSIONS_FOR_MEMORY, WORKERS, async (page) => open.push(page));
  await quiet([process.pid]);
  const memory = tool.memory();
  await Promise.all(open.map((page) => page.close()));
  return memory;
}

async function onBrowser(title, path, origin) {
  const memory = new Map();
  const all = contenders(path);
  const measure = async (start, round) => {
    let tool;
    const ms = await time(async () => runTests((tool = await start()), origin, TESTS, WORKERS));
    if (round === 1 && tool.memory) memory.set(start, await memoryWithManySessions(tool, origin));
    await tool.stop?.();
    return ms;
  };
  const samples = await inTurns(all, measure, Math.min(rounds, 3), false);
  const lines = Object.entries(samples).map(([name, times]) => [
    name,
    summary(times),
    ...['chromedriver', 'Playwright'].map((peer) => `${(median(samples[peer]) / median(times)).toFixed(2)}×`),
    memory.get(all[name])?.toFixed(0) ?? '',
  ]);
  const header = [title, 'Time', 'Over chromedriver', 'Over Playwright', `MB with ${SESSIONS_FOR_MEMORY} sessions`];
  console.log(`${table(header, lines)}\n`);
}

async function crowd(path, origin) {
  const flags = [SHARED, `--max-sessions=${CROWD}`];
  const tool = await oneServer(() => startMapper({ path, switches: plainSwitches }, flags))();
  const ms = await time(() => runTests(tool, origin, CROWD, CROWD)).finally(tool.stop);
  console.log(`${CROWD} sessions at once each passed the test, in ${(ms / 1000).toFixed(1)} s.\n`);
}

export async function suite() {
  const { origin, close } = await serveApplication();
  const hasShell = existsSync(HEADLESS_SHELL);
  if (!hasShell) console.log(`There is no headless shell at ${HEADLESS_SHELL}; name one in HEADLESS_SHELL.\n`);
  // Loading a client library is no part of any contender's time.
  playwright();
  if (wanted('suite') && hasShell) await onBrowser('Headless shell', HEADLESS_SHELL, origin);
  if (wanted('suite-full')) await onBrowser('Full browser', browser.path, origin);
  if (wanted('crowd')) await crowd(hasShell ? HEADLESS_SHELL : browser.path, origin);
  close();
}
