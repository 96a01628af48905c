// Many sessions under faults, then one long session, on one server. Linux only. See docs/security.md.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { LOOPBACK_ONLY } from '../test/support/mapper.ts';
import { servePages } from './pages.ts';
import { startMapper } from './servers.ts';
import { connect } from './socket.ts';

const { values: options } = parseArgs({
  options: { scale: { type: 'string', default: '1' }, 'sessions-per-browser': { type: 'string', default: '1' } },
});
const [scale, sessionsPerBrowser] = [Number(options.scale), Number(options['sessions-per-browser'])];
const SHARING = sessionsPerBrowser > 1;
// A shared browser that is killed takes other sessions with it, and must live long enough to serve many.
const KILLED_SHARE = SHARING ? 0.05 : 0.25;
const [SESSIONS, AT_A_TIME, NAVIGATIONS] = [200 * scale, 4, 2000 * scale];
const [REQUESTS_PER_PAGE, ENTRIES_PER_PAGE] = [50, 500];
const [MAX_REPLY_MS, MAX_RUN_MS, MAX_HEAP_GROWTH] = [60_000, 45 * 60_000, 1.2];

const folder = mkdtempSync(join(tmpdir(), 'soak-'));
// On SIGUSR2 the server collects its garbage and prints the size of its heap.
const probe = `process.on('SIGUSR2', () => { gc(); gc(); console.log('heap', process.memoryUsage().heapUsed) })`;
const env = { TMPDIR: folder, NODE_OPTIONS: `--expose-gc --import=data:text/javascript,${encodeURIComponent(probe)}` };
const flags = [
  `--browser-arg=${LOOPBACK_ONLY}`,
  '--reconnect-timeout=0.2',
  `--sessions-per-browser=${sessionsPerBrowser}`,
];
const server = await startMapper(undefined, flags, env);
const pages = await servePages();
process.on('exit', () => server.child.kill('SIGINT'));
setTimeout(() => assert.fail('The soak took too long'), MAX_RUN_MS).unref();

const descriptors = () => readdirSync(`/proc/${server.pid}/fd`).length;
const processes = () =>
  spawnSync('ps', ['-A', '-ww', '-o', 'args='], { maxBuffer: 1e8 })
    .stdout.toString()
    .split('\n')
    .filter((line) => line.includes(folder));

async function heap() {
  server.child.kill('SIGUSR2');
  return Number(/heap (\d+)/.exec(String(await once(server.child.stdout, 'data')))[1]) / 2 ** 20;
}

async function noSessions() {
  const metrics = async () => (await fetch(`${server.httpUrl}/metrics`, { headers: { connection: 'close' } })).text();
  while (!/^bidi_mapper_sessions 0$/m.test(await metrics())) await new Promise((resolve) => setTimeout(resolve, 200));
}

let seed = 1;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
const count = { commands: 0, killed: 0, dropped: 0, lost: 0, requests: 0, entries: 0 };

const killed = new Set();

async function open() {
  const { rpc, socket } = await connect(server.socketUrl);
  // A command can cross the end of a session whose neighbour has killed their browser.
  if (SHARING) socket.on('close', () => rpc.abandon());
  const send = async (method, params?) => {
    if (socket.readyState !== socket.OPEN) throw new Error(`The socket closed before ${method}`);
    count.commands++;
    const timer = setTimeout(() => assert.fail(`No reply to ${method}`), MAX_REPLY_MS);
    return rpc.send(method, params).finally(() => clearTimeout(timer));
  };
  const { capabilities } = await send('session.new').catch((error) => {
    socket.terminate();
    throw error;
  });
  await send('session.subscribe', { events: ['browsingContext', 'log', 'network', 'script'] });
  const { context } = (await send('browsingContext.getTree')).contexts[0];
  const evaluate = (expression) => send('script.evaluate', { expression, target: { context }, awaitPromise: true });
  const navigate = (path) => send('browsingContext.navigate', { context, url: pages.origin + path, wait: 'complete' });
  return { rpc, socket, send, evaluate, navigate, pid: capabilities['goog:processID'] };
}

async function shortSession() {
  const session = await open();
  const fault = random();
  const work = [
    session.navigate('/scripts?5'),
    session.evaluate('new Promise(() => {})'),
    session.send('browser.createUserContext'),
  ];
  // Every command must be answered, with an error or not, unless we drop its socket ourselves.
  const answered = Promise.allSettled(work);
  await new Promise((resolve) => setTimeout(resolve, random() * 300));
  if (fault < KILLED_SHARE && !killed.has(session.pid)) {
    count.killed++;
    killed.add(session.pid);
    process.kill(session.pid, 'SIGKILL');
  } else if (fault < KILLED_SHARE + 0.25) {
    count.dropped++;
    session.socket.terminate();
    session.rpc.abandon();
  } else await work[0].then(() => session.send('session.end'));
  await answered;
}

async function shortSessions(total) {
  let left = total;
  await Promise.all(
    Array.from({ length: AT_A_TIME }, async () => {
      while (left-- > 0) {
        await shortSession().catch((error) => {
          // A kill can cost each worker a session: the one that it has, or the one that it is starting.
          if (!SHARING || ++count.lost > count.killed * AT_A_TIME) throw error;
          assert.match(error.message, /SIGKILL|Abandoned|socket closed/);
        });
      }
    }),
  );
  await noSessions();
}

function report(what, early, late) {
  console.log(`${what}: heap ${early.toFixed(1)} MB after a tenth, ${late.toFixed(1)} MB at the end`);
  if (late > early * MAX_HEAP_GROWTH) process.exitCode = 1;
}

await shortSessions(SESSIONS / 10);
const [earlyHeap, earlyDescriptors] = [await heap(), descriptors()];
await shortSessions(SESSIONS - SESSIONS / 10);
report(
  `${SESSIONS} sessions, ${count.killed} browsers killed (and ${count.lost} neighbours with them), ${count.dropped} sockets dropped`,
  earlyHeap,
  await heap(),
);

const session = await open();
session.rpc.on('network.responseCompleted', () => count.requests++);
session.rpc.on('log.entryAdded', () => count.entries++);
let longHeap;
for (let page = 1; page <= NAVIGATIONS; page++) {
  await session.navigate(`/scripts?${REQUESTS_PER_PAGE - 1}&${page}`);
  await session.evaluate(`for (let i = 0; i < ${ENTRIES_PER_PAGE}; i++) console.log('entry', i % 10 ? i : { i })`);
  if (page === NAVIGATIONS / 10) longHeap = await heap();
}
report(`${NAVIGATIONS} navigations, ${count.requests} requests, ${count.entries} log entries`, longHeap, await heap());
await session.send('session.end');
await noSessions();
// A shared browser without sessions closes after a minute.
for (let seconds = 0; SHARING && seconds < 90 && processes().length + readdirSync(folder).length > 0; seconds++)
  await new Promise((resolve) => setTimeout(resolve, 1000));

const left = {
  processes: processes().length,
  files: readdirSync(folder).length,
  descriptors: Math.max(descriptors() - earlyDescriptors, 0),
};
console.log(
  `${count.commands} commands, none unanswered, in ${Math.round(performance.now() / 1000)} s. Left behind:`,
  left,
);
await server.stop();
pages.close();
rmSync(folder, { recursive: true });
assert.deepEqual(left, { processes: 0, files: 0, descriptors: 0 });
assert.deepEqual([count.requests, count.entries], [NAVIGATIONS * REQUESTS_PER_PAGE, NAVIGATIONS * ENTRIES_PER_PAGE]);
