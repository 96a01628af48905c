// How long one session waits while another fetches a script result of 100 MB.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { browser, inTurns, rounds } from './measure.ts';
import { median, summary, table } from './report.ts';
import { startMapper } from './servers.ts';

/** It runs in a thread of its own, as ours is busy with the result. Each message asks for the longest wait since the last. */
const ASKER = `
  const { parentPort, workerData: url } = require('node:worker_threads');
  let [longest, asked] = [0, true];
  parentPort.on('message', () => (asked = true));
  (async () => {
    for (;;) {
      const start = performance.now();
      const reply = await fetch(url);
      if (!reply.ok) throw new Error(await reply.text());
      await reply.json();
      longest = Math.max(longest, performance.now() - start);
      if (asked) parentPort.postMessage(longest), (longest = 0), (asked = false);
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  })();`;

export async function neighbour() {
  const server = await startMapper(browser);
  const { firstTab } = await server.newSession('');
  const body = JSON.stringify({ capabilities: { alwaysMatch: server.capabilities } });
  const { value: other } = await (await fetch(`${server.httpUrl}/session`, { method: 'POST', body })).json();
  const asker = new Worker(ASKER, { eval: true, workerData: `${server.httpUrl}/session/${other.sessionId}/timeouts` });
  await once(asker, 'message');
  const longestWait = async () => (asker.postMessage(null), (await once(asker, 'message'))[0]);

  const measure = async (expression) => {
    await longestWait();
    const start = performance.now();
    assert.ok((await firstTab.evaluate(expression)).length >= 6e7);
    return { fetch: performance.now() - start, wait: await longestWait() };
  };
  const results = { 'Plain text': `'x'.repeat(1e8)`, 'Escapes and accents': `'é"x'.repeat(2e7)` };
  const samples = await inTurns(results, measure, Math.min(rounds, 3), false);
  await asker.terminate();
  await server.stop();
  const lines = Object.entries(samples).map(([name, runs]) => [
    name,
    summary(runs.map((run) => run.fetch)),
    summary(runs.map((run) => run.wait)),
    `1/${Math.floor(median(runs.map((run) => run.fetch / run.wait)))}`,
  ]);
  console.log(`${table(['A result of 100 MB', 'Fetch', "Another session's longest wait", 'Share'], lines)}\n`);
}
