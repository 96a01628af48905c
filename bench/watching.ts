// What it costs to be watched: the suite of suite.ts with each feature on, against the same suite with none.
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import WebSocket from 'ws';
import { inTurns, plainSwitches, rounds, time, wanted } from './measure.ts';
import { median, summary, table } from './report.ts';
import { cpuOf, startMapper } from './servers.ts';
import { seleniumPage, serveApplication } from './sign-in.ts';
import { HEADLESS_SHELL, runTests, SHARED, TESTS, WORKERS } from './suite.ts';

const FEATURES = {
  Nothing: { flags: () => [] },
  '`--dashboard`, no viewer': { flags: () => ['--dashboard'] },
  '`--dashboard`, its list open': { flags: () => ['--dashboard'], viewer: true },
  '`--trace`': { flags: (folder) => ['--trace', folder] },
  '`--trace --trace-pictures`': { flags: (folder) => ['--trace', folder, '--trace-pictures'] },
  '`--video`': { flags: (folder) => ['--video', folder] },
};

/** Takes each update as the dashboard's page does, without the cost of drawing it. The server's end closes it. */
async function watchList({ socketUrl }) {
  const socket = new WebSocket(socketUrl.replace(/session$/, 'dashboard/socket'));
  await once(socket, 'open');
  socket.on('message', () => socket.send('{"type":"seen"}')).send('{"type":"open"}');
}

async function runSuite({ flags, viewer }, origin) {
  const folder = mkdtempSync(join(tmpdir(), 'bench-watching-'));
  let server;
  const ms = await time(async () => {
    server = await startMapper({ path: HEADLESS_SHELL, switches: plainSwitches }, [SHARED, ...flags(folder)]);
    if (viewer) await watchList(server);
    await runTests({ newPage: () => seleniumPage(server) }, origin, TESTS, WORKERS);
  });
  const cpu = cpuOf(server.pid);
  await server.stop();
  const bytes = readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0);
  rmSync(folder, { recursive: true });
  return { ms, cpu, bytes };
}

/** `--only watching` has all the rows, and `--only pictures` those of traces. */
export async function watching() {
  const { origin, close } = await serveApplication();
  const features = Object.entries(FEATURES).filter(([name]) => wanted('watching') || /Nothing|trace/.test(name));
  // The first suite loads the client library.
  await runSuite(FEATURES.Nothing, origin);
  const measure = (feature) => runSuite(feature, origin);
  const samples = await inTurns(Object.fromEntries(features), measure, Math.min(rounds, 3), false);
  close();
  const all = (name, key) => samples[name].map((sample) => sample[key]);
  const lines = features.map(([name]) => [
    name,
    summary(all(name, 'ms')),
    ...['ms', 'cpu'].map((key) => `${(median(all(name, key)) / median(all('Nothing', key))).toFixed(2)}×`),
    (median(all(name, 'bytes')) / 1024 / TESTS).toFixed(0),
  ]);
  console.log(`${table(['The suite, watched by', 'Time', 'Ratio', 'CPU ratio', 'KB for each test'], lines)}\n`);
}
