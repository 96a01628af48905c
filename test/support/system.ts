import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { request } from 'node:http';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { BIN, startMapper } from './mapper.ts';

export const exec = promisify(execFile);

/** A folder that goes when the test ends. */
export async function scratchFolder() {
  const folder = await mkdtemp(join(tmpdir(), 't-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  return folder;
}

/** A program of the test's own, which is stopped when the test ends. */
export async function ownMapper(args = [], env = {}, cwd?) {
  const mapper = await startMapper(args, env, cwd);
  onTestFinished(() => mapper.stop());
  return mapper;
}

/** Runs the program to its end. */
export const runCli = (args, env = {}) =>
  exec(process.execPath, [BIN, ...args], { env: { ...process.env, ...env } }).then(
    (result) => ({ ...result, code: 0 }),
    ({ code, stdout, stderr }) => ({ code, stdout, stderr }),
  );

export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Unlike `fetch`, this sends any header. */
export async function http(mapper, method, path, body?, headers = {}) {
  const outgoing = request({ host: '127.0.0.1', port: mapper.port, method, path, headers, agent: false });
  const [response] = await once(outgoing.end(typeof body === 'object' ? JSON.stringify(body) : body), 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, text, value: text.startsWith('{') ? JSON.parse(text).value : undefined };
}

export const postSession = (mapper, alwaysMatch = {}, headers = {}) =>
  http(mapper, 'POST', '/session', { capabilities: { alwaysMatch } }, headers);

/** The living processes whose command line has `text` in it, as `{ pid, command }`. */
export async function processesWith(text) {
  const { stdout } = await exec('ps', ['-A', '-ww', '-o', 'pid=,args='], { maxBuffer: 1e8 });
  const lines = stdout.split('\n').filter((line) => line.includes(text));
  return lines.map((line) => ({ pid: Number.parseInt(line), command: line.replace(/^\s*\d+ /, '') }));
}
