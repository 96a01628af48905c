import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { Client } from './client.ts';

export const BIN = fileURLToPath(new URL('../../bin/bidi-mapper.js', import.meta.url));

/** Keeps the browser on loopback, whatever it or a test asks for. */
export const LOOPBACK_ONLY = '--host-resolver-rules=MAP * ~NOTFOUND,EXCLUDE localhost,EXCLUDE 127.0.0.1';

/** Starts the built program on a free port, as a user would. */
export async function startMapper(args = [], env = {}, cwd?) {
  const child = spawn(process.execPath, [BIN, '--port', '0', `--browser-arg=${LOOPBACK_ONLY}`, ...args], {
    env: { ...process.env, ...env },
    cwd,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const exited = once(child, 'exit');
  let output = '';
  const port = await new Promise<number>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (data) => {
        output += data;
        const match = /ws:\/\/\S+:(\d+)\S*\s/.exec(output);
        if (match) resolve(Number(match[1]));
      });
    }
    void exited.then(() => reject(new Error(`bidi-mapper exited:\n${output}`)));
  });
  const socketUrl = `ws://127.0.0.1:${port}/session`;
  return {
    child,
    exited,
    port,
    httpUrl: `http://127.0.0.1:${port}`,
    socketUrl,
    /** What it has printed so far. */
    output: () => output,
    /** Resolves once it has printed `text`, or that many times. */
    printed: (text, times = 1) =>
      new Promise<void>((resolve) => {
        const check = () => output.split(text).length > times && resolve();
        child.stderr.on('data', check);
        check();
      }),
    /** Starts a BiDi-only session. */
    async newSession(capabilities = {}) {
      const client = await Client.connect(socketUrl);
      const session = await client.send('session.new', { capabilities: { alwaysMatch: capabilities } });
      return Object.assign(client, { session });
    },
    async stop() {
      child.kill('SIGINT');
      await exited;
    },
  };
}
