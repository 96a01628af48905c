import type { Clue, Mark, Outcome, Picture, TraceRecord } from './format.ts';

export type Lane = 'command' | 'console' | 'network' | 'event' | 'cdp';

/** One line of the page: a record together with those that answer it. */
export interface Row {
  lane: Lane;
  t: number;
  /** Missing if it has no duration, or never ended. */
  ms?: number;
  state?: 'error' | 'warning' | 'unanswered';
  title: string;
  summary: string;
  /** What opening it shows, by heading. */
  details: Record<string, unknown>;
  calls?: Row[];
  marks?: Mark[];
  clues?: Clue[];
  /** Among the frames, the one that was taken when this command failed. */
  frame?: number;
}

export type Frame = Picture & { t: number };

const MAX_SUMMARY = 200;

/** The values that best tell one command or event from the next. */
export function summarize(params: unknown): string {
  if (typeof params !== 'object' || params === null) return '';
  const { url, expression, functionDeclaration, script, text, using, value } = params as Record<string, unknown>;
  const main = url ?? expression ?? functionDeclaration ?? script ?? text ?? (using && value);
  return (typeof main === 'string' ? main : JSON.stringify(params).replace(/^{}$/, '')).slice(0, MAX_SUMMARY);
}

/** An element's id would push the rest of a classic path out of sight. */
export const titleOf = (method: string): string => method.replace(/(?<=^\w+ \/(element|shadow)\/)[^/]+(?=\/)/, '…');

/** Joins records into rows, in the order in which they began. It runs in Node for a file, and in the live page. */
export class RowBuilder {
  readonly rows: Row[] = [];
  readonly frames: Frame[] = [];
  readonly #commands = new Map<number | undefined, Row>();
  readonly #calls = new Map<number, Row>();
  readonly #requests = new Map<string, Row>();

  add(record: TraceRecord): void {
    const { t } = record;
    const begin = (lane: Lane, { method, params }: { method: string; params: unknown }): Row => ({
      lane,
      t,
      state: lane === 'event' ? undefined : 'unanswered',
      title: method,
      summary: summarize(params),
      details: { Parameters: params },
    });

    switch (record.type) {
      case 'command': {
        const row = this.#push(begin('command', record));
        row.title = titleOf(record.method);
        if (row.title !== record.method) row.details.Request = record.method;
        this.#commands.set(record.id, row);
        break;
      }
      case 'reply':
        return answer(this.#commands.get(record.id), record);
      case 'cdpCall': {
        const [call, command] = [begin('cdp', record), this.#commands.get(record.command)];
        call.details.Session = record.session;
        this.#calls.set(record.id, call);
        (command ? (command.calls ??= []) : this.rows).push(call);
        break;
      }
      case 'cdpReply':
        return answer(this.#calls.get(record.id), record);
      case 'event':
        this.#push(begin('event', record));
        break;
      case 'console': {
        const { level, text, source } = record;
        const state = level === 'error' || level === 'warning' ? level : undefined;
        this.#push({
          lane: 'console',
          t,
          state,
          title: `console.${level}`,
          summary: text.slice(0, MAX_SUMMARY),
          details: { Text: text, Source: source },
        });
        break;
      }
      case 'request': {
        const { id, method, url, headers } = record;
        const details = { URL: url, 'Request headers': headers };
        this.#requests.set(
          id,
          this.#push({
            lane: 'network',
            t,
            state: 'unanswered',
            title: method,
            summary: url.slice(0, MAX_SUMMARY),
            details,
          }),
        );
        break;
      }
      case 'response': {
        const row = this.#requests.get(record.id);
        if (!row) break;
        row.title += ` ${record.status}`;
        row.state = record.status >= 400 ? 'error' : undefined;
        row.details['Response headers'] = record.headers;
        break;
      }
      case 'requestEnd': {
        const row = this.#requests.get(record.id);
        if (!row) break;
        row.ms = t - row.t;
        if (row.state === 'unanswered') row.state = undefined;
        if (record.error) Object.assign(row, { state: 'error', title: `${row.title} ${record.error}` });
        break;
      }
      case 'picture': {
        // A picture without data repeats the one before it.
        if (record.data !== undefined) this.frames.push({ ...record, data: record.data });
        const failed = this.#commands.get(record.command);
        if (failed && this.frames.length > 0) failed.frame = this.frames.length - 1;
        break;
      }
      case 'mark': {
        const row = this.#commands.get(record.command);
        if (row) (row.marks ??= []).push(record);
        break;
      }
      case 'note':
        this.#push({ lane: 'event', t, title: 'viewer', summary: record.text, details: { Text: record.text } });
        break;
      default:
      // A later release may add kinds of record within one version.
    }
  }

  /** Forgets all but the last `count` rows. */
  trim(count: number): void {
    const dropped = new Set(this.rows.splice(0, Math.max(this.rows.length - count, 0)));
    if (dropped.size === 0) return;
    for (const rows of [this.#commands, this.#requests] as Map<unknown, Row>[])
      for (const [id, row] of rows) if (dropped.has(row)) rows.delete(id);
  }

  #push(row: Row): Row {
    this.rows.push(row);
    return row;
  }
}

function answer(row: Row | undefined, { ms, result, error, clues }: Outcome & { ms: number; clues?: Clue[] }): void {
  if (!row) return;
  row.ms = ms;
  row.clues = clues;
  row.state = error && 'error';
  if (error) {
    // A classic message begins with its code already.
    const text = error.message.startsWith(`${error.code}: `) ? error.message : `${error.code}: ${error.message}`;
    row.summary = text.slice(0, MAX_SUMMARY);
    row.details = { Error: text, ...row.details };
  } else row.details.Result = result;
}
