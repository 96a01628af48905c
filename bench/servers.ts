import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { connect } from './socket.ts';

/** The Node that users run the product on. The benchmark itself runs on the newer one that the clients need. */
export const NODE = process.env.npm_node_execpath ?? process.execPath;
export const BIN = fileURLToPath(new URL('../bin/bidi-mapper.js', import.meta.url));

export const startMapper = (browser, args = [], env = {}) =>
  startServer(NODE, [BIN, '--port=0', '--log-level=error', ...args], /ws:\/\/\S+:(\d+)\S*\s/, browser, env);

export const startChromedriver = (browser) =>
  startServer('chromedriver', ['--port=0'], /successfully on port (\d+)\./, browser);

async function startServer(program, args, portPattern, browser, env = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'inherit'], env: { ...process.env, ...env } });
  let output = '';
  const port = await new Promise<string>((resolve, reject) => {
    child.on('error', reject).on('exit', () => reject(new Error(`${program} exited: ${output}`)));
    child.stdout.on('data', (data) => {
      const match = portPattern.exec((output += data));
      if (match) resolve(match[1]);
    });
  });
  const capabilities = browser ? { 'goog:chromeOptions': { binary: browser.path, args: browser.switches } } : {};
  const http = async (method, path, body?) => {
    const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: body && JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${method} ${path}: ${value.message}`);
    return value;
  };
  return {
    protocol: 'bidi',
    child,
    pid: child.pid,
    httpUrl: `http://127.0.0.1:${port}`,
    capabilities,
    socketUrl: `ws://127.0.0.1:${port}/session`,
    async newSession(origin) {
      const session = await http('POST', '/session', {
        capabilities: { alwaysMatch: { ...capabilities, webSocketUrl: true } },
      });
      const { rpc, socket } = await connect(session.capabilities.webSocketUrl);
      const { contexts } = await rpc.send('browsingContext.getTree');
      const end = async () => {
        await http('DELETE', `/session/${session.sessionId}`);
        socket.terminate();
      };
      return { firstTab: bidiTab(rpc, contexts[0].context, origin), end };
    },
    /** A session without BiDi, as a classic suite has it. */
    async newClassicSession(origin) {
      const { sessionId } = await http('POST', '/session', { capabilities: { alwaysMatch: capabilities } });
      const classic = (method, path, body?) => http(method, `/session/${sessionId}${path}`, body);
      const navigate = (path) => classic('POST', '/url', { url: origin + path });
      return { firstTab: { classic, navigate }, end: () => classic('DELETE', '') };
    },
    async stop() {
      child.kill();
      await once(child, 'exit');
    },
  };
}

function bidiTab(rpc, context, origin) {
  const subscriptions = [];
  return {
    rpc,
    context,
    send: (method, params) => rpc.send(method, params),
    navigate: (path) => rpc.send('browsingContext.navigate', { context, url: origin + path, wait: 'complete' }),
    evaluate: async (expression) =>
      (await rpc.send('script.evaluate', { expression, target: { context }, awaitPromise: true })).result.value,
    subscribe: async (event) =>
      subscriptions.push((await rpc.send('session.subscribe', { events: [event], contexts: [context] })).subscription),
    newTab: async () => bidiTab(rpc, (await rpc.send('browsingContext.create', { type: 'tab' })).context, origin),
    async close() {
      if (subscriptions.length > 0) await rpc.send('session.unsubscribe', { subscriptions });
      await rpc.send('browsingContext.close', { context });
    },
  };
}

/** The process and all below it. Linux only. */
function family(pid) {
  const children = readdirSync(`/proc/${pid}/task`).flatMap(
    (task) => read(`/proc/${pid}/task/${task}/children`).match(/\d+/g) ?? [],
  );
  return [pid, ...children.flatMap((child) => (read(`/proc/${child}/stat`) ? family(child) : []))];
}

/** A process can end while we look at it. */
function read(path) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

const sumOver = (pid, measure) => family(pid).reduce((sum, each) => sum + measure(each), 0);

/** Proportional set size in MB: memory that processes share counts once. */
export const memoryOf = (pid) =>
  sumOver(pid, (each) => Number(/^Pss:\s+(\d+)/m.exec(read(`/proc/${each}/smaps_rollup`))?.[1] ?? 0)) / 1024;

/** The CPU time of a process and of its children that have ended, in hundredths of a second. */
const ticksOf = (pid) =>
  read(`/proc/${pid}/stat`)
    .split(') ')[1]
    ?.split(' ')
    .slice(11, 15)
    .reduce((sum, n) => sum + Number(n), 0) ?? 0;

/** The CPU time in ms that a process and all below it have used. */
export const cpuOf = (pid) => sumOver(pid, ticksOf) * 10;

/** Waits until the processes have used next to no CPU for a moment, so that one measurement does not pay for another. */
export async function quiet(pids) {
  const ticks = () => pids.reduce((sum, pid) => sum + sumOver(pid, ticksOf), 0);
  for (let tries = 0, before = ticks(); tries < 50; tries++) {
    await new Promise((resolve) => setTimeout(resolve, 100));
    const now = ticks();
    if (Math.abs(now - before) <= 1) return;
    before = now;
  }
}
