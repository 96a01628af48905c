import { type ChildProcess, spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import { Lifetime } from '../common/lifetime.ts';
import { pipeTransport } from './pipe.ts';
import { hasProcessGroups, killTree } from './platform.ts';
import type { Transport } from './transport.ts';

/** How much of the browser's output is kept for error messages. */
const MAX_OUTPUT = 16_000;
const LAST_LINES = 10;
/** How long the helper processes of a browser that has exited may keep its output open. */
const HELPERS_MS = 1000;

/** A browser's processes, and the pipe to them. */
export class BrowserProcess {
  readonly transport: Transport;
  /** Resolves, with the cause in words, when the browser has exited. */
  readonly gone: Promise<string>;
  /** Resolves once the browser has opened a debugging port. */
  readonly debuggerAddress: Promise<string>;
  readonly #child: ChildProcess;
  #output = '';
  #killed = false;

  constructor(program: string, args: string[], env: NodeJS.ProcessEnv, outlivesUs = false) {
    const detached = outlivesUs || hasProcessGroups();
    const child = spawn(program, args, { env, detached, stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'pipe'] });
    this.#child = child;
    this.gone = new Promise((resolve) => {
      child.on('error', (error) => resolve(`The browser could not be started: ${error.message}`));
      child.on('exit', (code, signal) => {
        const cause = `The browser exited ${signal ? `on ${signal}` : `with code ${code}`}`;
        const outputEnded = new Promise((ended) => child.on('close', ended));
        void new Lifetime().within(outputEnded, HELPERS_MS, () => {}).then(() => resolve(cause));
        this.kill();
      });
    });
    this.debuggerAddress = new Promise((resolve) => {
      child.stderr?.setEncoding('utf8').on('data', (text: string) => {
        this.#output = (this.#output + text).slice(-MAX_OUTPUT);
        const address = /^DevTools listening on ws:\/\/([^/]+)\//m.exec(this.#output)?.[1];
        if (address) resolve(address);
      });
    });
    this.transport = pipeTransport(child.stdio[3] as Writable, child.stdio[4] as Readable, this.gone);
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get output(): string {
    return this.#output;
  }

  /** Without stack traces, and without the complaints that every headless start makes. */
  get lastLines(): string {
    const lines = this.#output
      .split(/\r?\n/)
      .filter((line) => line.trim() && !/^#\d+ 0x|^\s+\w+: [0-9a-f]{16}|dbus/.test(line));
    return lines.slice(-LAST_LINES).join('\n');
  }

  /** Lets our process exit while the browser runs. */
  unref(): void {
    for (const stream of this.#child.stdio) stream?.destroy();
    this.#child.unref();
  }

  kill(): void {
    if (!this.#killed) killTree(this.#child);
    this.#killed = true;
  }
}
