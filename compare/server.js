import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

const BIN = fileURLToPath(new URL('../bin/bidi-mapper.js', import.meta.url));

const PROGRAMS = {
  chromedriver: { command: ['chromedriver', '--port=0'], portPattern: /successfully on port (\d+)\./ },
  ours: { command: [process.execPath, BIN, '--port=0', '--log-level=error'], portPattern: /ws:\/\/\S+:(\d+)\S*\s/ },
};

const SWITCHES = [
  '--headless',
  '--no-sandbox',
  '--disable-gpu',
  '--window-size=800,700',
  '--host-resolver-rules=MAP *.test 127.0.0.1,MAP * ~NOTFOUND,EXCLUDE localhost,EXCLUDE 127.0.0.1',
];

/** A command that takes longer counts as a hang. */
export const PATIENCE_MS = 30_000;

/** chromedriver or bidi-mapper. It starts on first use, and keeps its session while scenarios ask for the same capabilities. */
export class Server {
  #browser;
  #child;
  #port;
  #session;
  #agent = new Agent({ keepAlive: true });

  constructor(name, browser) {
    this.name = name;
    this.#browser = browser;
  }

  /** Resolves with `{ value }`, or with `{ error, message }`. */
  async send(method, path, body) {
    this.#port ??= await this.#start();
    const options = { host: '127.0.0.1', port: this.#port, method, path, agent: this.#agent };
    const sent = request({ ...options, signal: AbortSignal.timeout(PATIENCE_MS) });
    sent.end(body === undefined ? undefined : JSON.stringify(body));
    const [response] = await once(sent, 'response');
    const { value } = await json(response);
    return response.statusCode === 200 ? { value } : { error: value.error, message: value.message };
  }

  /** Sends New Session, with the browser and its switches added to `capabilities`. */
  newSession(capabilities) {
    const given = capabilities['goog:chromeOptions'];
    const options = { binary: this.#browser, ...given, args: [...SWITCHES, ...(given?.args ?? [])] };
    return this.send('POST', '/session', {
      capabilities: { alwaysMatch: { ...capabilities, 'goog:chromeOptions': options } },
    });
  }

  async session(capabilities) {
    const key = JSON.stringify(capabilities);
    if (this.#session?.key !== key) {
      await this.endSession();
      const { value, message } = await this.newSession(capabilities);
      if (!value) throw new Error(`${this.name} started no session: ${message}`);
      this.#session = { key, path: `/session/${value.sessionId}`, capabilities: value.capabilities };
    }
    return this.#session;
  }

  async endSession() {
    const session = this.#session;
    this.#session = undefined;
    if (session) await this.send('DELETE', session.path);
  }

  async stop() {
    if (!this.#child) return;
    try {
      await this.endSession();
    } finally {
      this.#agent.destroy();
      this.#child.kill();
    }
  }

  #start() {
    const { command, portPattern } = PROGRAMS[this.name];
    this.#child = spawn(command[0], command.slice(1), {
      stdio: ['ignore', 'pipe', this.name === 'ours' ? 'inherit' : 'ignore'],
    });
    let output = '';
    return new Promise((resolve, reject) => {
      this.#child.on('error', reject).on('exit', () => reject(new Error(`${this.name} exited: ${output}`)));
      this.#child.stdout.on('data', (data) => {
        const match = portPattern.exec((output += data));
        if (match) resolve(Number(match[1]));
      });
    });
  }
}
