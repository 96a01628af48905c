// From spawning a server to its first answer on /status, which a driver that is started for each test pays each time.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { get } from 'node:http';
import { fileURLToPath } from 'node:url';
import { inTurns, rounds } from './measure.ts';
import { median, summary, table } from './report.ts';
import { BIN, NODE } from './servers.ts';

const BARE = fileURLToPath(new URL('bare-server.cjs', import.meta.url));
const EXECUTABLE = fileURLToPath(new URL('../build/bidi-mapper', import.meta.url));

async function toFirstStatus([program, ...args]) {
  // Node reads these certificates as it starts, which would add the same time to both sides and flatter the ratio.
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
  const start = performance.now();
  const child = spawn(program, [...args, '--port=0'], { env, stdio: ['ignore', 'pipe', 'ignore'] });
  const exited = once(child, 'exit');
  let output = '';
  const port = await new Promise<string>((resolve, reject) => {
    void exited.then(() => reject(new Error(`${program} exited: ${output}`)), reject);
    child.stdout.on('data', (data) => {
      const match = /(?:127\.0\.0\.1:|successfully on port )(\d+)\D/.exec((output += data));
      if (match) resolve(match[1]);
    });
  });
  const [response] = await once(get(`http://127.0.0.1:${port}/status`, { agent: false }), 'response');
  await response.toArray();
  const ms = performance.now() - start;
  child.kill();
  await exited;
  if (response.statusCode !== 200) throw new Error(`${program} answered ${response.statusCode}`);
  return ms;
}

export async function startUp() {
  const contenders = {
    'A bare Node HTTP server': [NODE, BARE],
    'bidi-mapper': [NODE, BIN],
    ...(existsSync(EXECUTABLE) && { 'bidi-mapper, the executable': [EXECUTABLE] }),
    chromedriver: ['chromedriver'],
  };
  const samples = await inTurns(contenders, toFirstStatus, 3 * rounds);
  const bare = median(Object.values(samples)[0]);
  const lines = Object.entries(samples).map(([name, times]) => [
    name,
    summary(times),
    `${(median(times) / bare).toFixed(2)}×`,
  ]);
  console.log(`${table(['Start to first `/status`', 'Time', 'Times the bare server'], lines)}\n`);
}
