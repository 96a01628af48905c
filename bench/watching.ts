// What it costs to be watched: the suite of suite.ts with each feature on, against the same suite with none.
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import WebSocket from 'ws';
import { inTurns, plainSwitches, rounds, time } from './measure.ts';
import { median, summary, table } from './report.ts';
import { startMapper } from './servers.ts';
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

export async function watching() {
  const { origin, close } = await serveApplication();
  const kilobytes = new Map();
  const measure = async (feature) => {
    const folder = mkdtempSync(join(tmpdir(), 'bench-watching-'));
    let server;
    const ms = await time(async () => {
      server = await startMapper({ path: HEADLESS_SHELL, switches: plainSwitches }, [SHARED, ...feature.flags(folder)]);
      if (feature.viewer) await watchList(server);
      await runTests({ newPage: () => seleniumPage(server) }, origin, TESTS, WORKERS);
    });
    await server.stop();
    kilobytes.set(
      feature,
      readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0) / 1024,
    );
    rmSync(folder, { recursive: true });
    return ms;
  };
  // The first suite loads the client library.
  await measure(FEATURES.Nothing);
  const samples = await inTurns(FEATURES, measure, Math.min(rounds, 3), false);
  close();
  const lines = Object.entries(samples).map(([name, times]) => [
    name,
    summary(times),
    `${(median(times) / median(samples.Nothing)).toFixed(2)}×`,
    (kilobytes.get(FEATURES[name]) / TESTS).toFixed(0),
  ]);
  console.log(`${table(['The suite, watched by', 'Time', 'Cost', 'KB for each test'], lines)}\n`);
}
