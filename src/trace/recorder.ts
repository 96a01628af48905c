import { AsyncLocalStorage } from 'node:async_hooks';
import type { EventMessage } from '../bidi/events.ts';
import type { CdpObserver } from '../cdp/connection.ts';
import type { Clue, Command, Entry, Outcome, TraceRecord } from './format.ts';
import { pageActivity } from './page-activity.ts';
import { Redactor, secretFieldsOf } from './redact.ts';

export interface RecorderOptions {
  /** Whether to leave secrets as they are. */
  secrets: boolean;
  /** Whether to record CDP calls. */
  calls: boolean;
  /** Runs around each command, and sees it unmasked. */
  around<T>(id: number, command: Command, run: () => Promise<T>): Promise<T>;
}

/** A closed target answers no calls, so the oldest are forgotten beyond this many. */
const MAX_PENDING_CALLS = 100_000;

interface Cause {
  recorder: Recorder;
  id: number;
  secretFields: RegExp | undefined;
}

/** The command on whose behalf code runs. Node tracks this only from its first use. */
const cause = new AsyncLocalStorage<Cause | 'unrecorded'>();

const rounded = (ms: number): number => Math.round(ms * 100) / 100;

/** Turns what happens in one session into a stream of records, masked and bounded. */
export class Recorder {
  /** The trace file and the dashboard. Without any, no record is made. */
  readonly readers = new Set<(record: TraceRecord) => void>();
  readonly start = new Date();
  /** For text that belongs to no command. */
  readonly redactor: Redactor;
  readonly #options: RecorderOptions;
  readonly #origin = performance.now();
  readonly #calls = new Map<number, { t: number; redactor: Redactor }>();
  #commands = 0;

  constructor(options: RecorderOptions) {
    this.#options = options;
    this.redactor = this.#redactor();
  }

  /** Milliseconds since the start. */
  get now(): number {
    return rounded(performance.now() - this.#origin);
  }

  /** The id of the command on whose behalf the caller runs. Only known where CDP calls are recorded. */
  get currentCommand(): number | undefined {
    return this.#cause?.id;
  }

  /** Records a command and its reply. The CDP calls that `run` makes, however much later, count as its own. */
  command<T>(command: Command, run: () => T | Promise<T>): Promise<T> {
    const id = ++this.#commands;
    return this.#options.around(id, command, async () =>
      this.readers.size === 0 ? run() : this.#record(id, command, run),
    );
  }

  /** A BiDi message that is no known command. Nothing tells where its secrets are, so only the error is kept. */
  refusal(clientId: number | null, error: Outcome['error']): void {
    const id = ++this.#commands;
    this.add({ type: 'command', id, protocol: 'bidi', clientId, method: '(refused)', params: undefined });
    this.add({ type: 'reply', id, ms: 0, ...this.redactor.outcome({ error }, true) });
  }

  event({ method, params }: EventMessage): void {
    if (this.readers.size > 0) this.add({ type: 'event', method, params: this.redactor.copy(params) });
  }

  /** Leaves out the CDP calls that `work` makes: they serve the trace, not the client. */
  unrecorded<T>(work: () => T): T {
    return this.#options.calls ? cause.run('unrecorded', work) : work();
  }

  /** To be added to the browser's connection. */
  readonly observer: CdpObserver = {
    call: ({ id, method, params, sessionId: session }) => {
      if (!this.#options.calls || this.readers.size === 0 || cause.getStore() === 'unrecorded') return;
      const command = this.#cause;
      // A command's secrets may be handed to a script, as the `value` of an argument.
      const redactor = this.#redactor(secretFieldsOf(method), command?.secretFields);
      const t = this.add({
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
      this.add({ type: 'cdpReply', id: reply.id, ms: rounded(this.now - call.t), ...call.redactor.outcome(reply) });
    },
    event: (message) => {
      if (this.readers.size > 0) for (const entry of pageActivity(message, this.redactor)) this.add(entry);
    },
  };

  /** Returns the record's time. */
  add(entry: Entry, t = this.now): number {
    const record = { t, ...entry };
    for (const reader of this.readers) reader(record);
    return t;
  }

  async #record<T>(id: number, command: Command, run: () => T | Promise<T>): Promise<T> {
    const secretFields = secretFieldsOf(command.method, command.params);
    const redactor = this.#redactor(secretFields);
    const t = this.add({
      type: 'command',
      id,
      ...command,
      method: redactor.text(command.method),
      params: redactor.copy(command.params),
    });
    const reply = (outcome: Outcome, clues?: Clue[]): number =>
      this.add({
        type: 'reply',
        id,
        ms: rounded(this.now - t),
        ...redactor.outcome(outcome),
        clues: clues?.map((clue) => ({ ...clue, element: redactor.text(clue.element) })),
      });
    try {
      const result = await (this.#options.calls ? cause.run({ recorder: this, id, secretFields }, run) : run());
      reply({ result });
      return result;
    } catch (thrown) {
      const failure = thrown as { code?: string; message?: string; clues?: Clue[] };
      const { code = 'unknown error', message = String(thrown), clues } = failure;
      reply({ error: { code, message } }, clues);
      throw thrown;
    }
  }

  get #cause(): Cause | undefined {
    const store = cause.getStore();
    return typeof store === 'object' && store.recorder === this ? store : undefined;
  }

  #redactor(...secretFields: (RegExp | undefined)[]): Redactor {
    return new Redactor(!this.#options.secrets, ...secretFields);
  }
}
