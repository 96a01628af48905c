import { AsyncLocalStorage } from 'node:async_hooks';
import { appendFileSync, closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import type { EventMessage } from '../bidi/events.ts';
import type { CdpObserver } from '../cdp/connection.ts';
import { type Command, type Entry, type Header, type Outcome, type TraceRecord, VERSION } from './format.ts';
import { pageActivity } from './page-activity.ts';
import { Redactor, secretFieldsOf } from './redact.ts';

export interface RecorderOptions {
  folder: string;
  session: string;
  browser: string;
  /** Whether to leave secrets as they are. */
  secrets: boolean;
  /** Called at most once. Nothing is written after it. */
  onFailure(error: unknown): void;
}

/** A closed target answers no calls, so the oldest are forgotten beyond this many. */
const MAX_PENDING_CALLS = 100_000;

/** The command on whose behalf code runs. Node tracks this only from its first use. */
const current = new AsyncLocalStorage<{ recorder: Recorder; id: number; secretFields: RegExp | undefined }>();

const rounded = (ms: number): number => Math.round(ms * 100) / 100;

/** Writes one session's trace. Each record is written at once, so the file survives a crash and nothing queues up. */
export class Recorder {
  readonly #options: RecorderOptions;
  readonly #start = performance.now();
  readonly #calls = new Map<number, { t: number; redactor: Redactor }>();
  readonly #plain: Redactor;
  #file: number | undefined;
  #commands = 0;

  constructor(options: RecorderOptions) {
    this.#options = options;
    this.#plain = this.#redactor();
    const { folder, session, browser, secrets } = options;
    const start = new Date().toISOString();
    try {
      mkdirSync(folder, { recursive: true });
      const name = `${start.replace(/[-:]|\.\d+/g, '')}-${session}.jsonl`;
      this.#file = openSync(join(folder, name), 'wx', secrets ? 0o600 : 0o666);
    } catch (error) {
      options.onFailure(error);
    }
    this.#writeLine({ type: 'trace', version: VERSION, session, start, browser, masked: !secrets });
  }

  /** Records a command and its reply. The CDP calls that `run` makes, however much later, count as its own. */
  async command<T>(command: Command, run: () => T | Promise<T>): Promise<T> {
    if (this.#file === undefined) return run();
    const id = ++this.#commands;
    const secretFields = secretFieldsOf(command.method, command.params);
    const redactor = this.#redactor(secretFields);
    const t = this.#write({
      type: 'command',
      id,
      ...command,
      method: redactor.text(command.method),
      params: redactor.copy(command.params),
    });
    const reply = (outcome: Outcome): number =>
      this.#write({ type: 'reply', id, ms: this.#since(t), ...redactor.outcome(outcome) });
    try {
      const result = await current.run({ recorder: this, id, secretFields }, run);
      reply({ result });
      return result;
    } catch (thrown) {
      const { code = 'unknown error', message = String(thrown) } = thrown as { code?: string; message?: string };
      reply({ error: { code, message } });
      throw thrown;
    }
  }

  /** A BiDi message that is no known command. Nothing tells where its secrets are, so only the error is kept. */
  refusal(clientId: number | null, error: Outcome['error']): void {
    const id = ++this.#commands;
    this.#write({ type: 'command', id, protocol: 'bidi', clientId, method: '(refused)', params: undefined });
    this.#write({ type: 'reply', id, ms: 0, ...this.#plain.outcome({ error }, true) });
  }

  event({ method, params }: EventMessage): void {
    if (this.#file !== undefined) this.#write({ type: 'event', method, params: this.#plain.copy(params) });
  }

  /** To be added to the browser's connection. */
  readonly observer: CdpObserver = {
    call: ({ id, method, params, sessionId: session }) => {
      if (this.#file === undefined) return;
      const store = current.getStore();
      const command = store?.recorder === this ? store : undefined;
      // A command's secrets may be handed to a script, as the `value` of an argument.
      const redactor = this.#redactor(secretFieldsOf(method), command?.secretFields);
      const t = this.#write({
        type: 'cdpCall',
        id,
        command: command?.id,
        session,
        method: redactor.text(method),
        params: redactor.copy(params),
      });
      this.#calls.set(id, { t, redactor });
      if (this.#calls.size > MAX_PENDING_CALLS) this.#calls.delete(this.#calls.keys().next().value!);
    },
    reply: (reply) => {
      const call = this.#calls.get(reply.id);
      if (!call) return;
      this.#calls.delete(reply.id);
      this.#write({ type: 'cdpReply', id: reply.id, ms: this.#since(call.t), ...call.redactor.outcome(reply) });
    },
    event: (message) => {
      if (this.#file !== undefined) for (const entry of pageActivity(message, this.#plain)) this.#write(entry);
    },
  };

  /** The replies to the commands that ended with the session may still follow. */
  end(reason: string): void {
    this.#write({ type: 'end', reason: this.#plain.text(reason) });
    setImmediate(() => this.#close());
  }

  #redactor(...secretFields: (RegExp | undefined)[]): Redactor {
    return new Redactor(!this.#options.secrets, ...secretFields);
  }

  #since(t: number): number {
    return rounded(performance.now() - this.#start - t);
  }

  /** Returns the record's time. */
  #write(entry: Entry): number {
    const t = this.#since(0);
    this.#writeLine({ t, ...entry });
    return t;
  }

  #writeLine(record: Header | TraceRecord): void {
    if (this.#file === undefined) return;
    try {
      appendFileSync(this.#file, `${JSON.stringify(record)}\n`);
    } catch (error) {
      this.#close();
      this.#options.onFailure(error);
    }
  }

  #close(): void {
    const file = this.#file;
    this.#file = undefined;
    this.#calls.clear();
    try {
      if (file !== undefined) closeSync(file);
    } catch {
      // A network file system may tell of a full disk only now, when there is nothing left to stop.
    }
  }
}
