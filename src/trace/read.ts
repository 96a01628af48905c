import { open } from 'node:fs/promises';
import { type Header, type Outcome, type TraceRecord, VERSION } from './format.ts';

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
}

export interface TraceSummary extends Header {
  duration: number;
  /** Missing if the trace stops before the session did. */
  endReason?: string;
  unreadableLines: number;
}

const MAX_SUMMARY = 200;

/** The values that best tell one command or event from the next. */
function summarize(params: unknown): string {
  if (typeof params !== 'object' || params === null) return '';
  const { url, expression, functionDeclaration, script, text, using, value } = params as Record<string, unknown>;
  const main = url ?? expression ?? functionDeclaration ?? script ?? text ?? (using && value);
  return (typeof main === 'string' ? main : JSON.stringify(params).replace(/^{}$/, '')).slice(0, MAX_SUMMARY);
}

/** Joins a trace's records into rows, in the order in which they began. */
class RowBuilder {
  readonly rows: Row[] = [];
  readonly #commands = new Map<number | undefined, Row>();
  readonly #calls = new Map<number, Row>();
  readonly #requests = new Map<string, Row>();

  constructor(readonly summary: TraceSummary) {}

  add(record: TraceRecord): void {
    const { t } = record;
    this.summary.duration = Math.max(this.summary.duration, t);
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
        // An element's id would push the rest of a classic path out of sight.
        row.title = row.title.replace(/(?<=^\w+ \/(element|shadow)\/)[^/]+(?=\/)/, '…');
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
      case 'end':
        this.summary.endReason = record.reason;
        break;
      default:
      // A later release may add kinds of record within one version.
    }
  }

  #push(row: Row): Row {
    this.rows.push(row);
    return row;
  }
}

function answer(row: Row | undefined, { ms, result, error }: Outcome & { ms: number }): void {
  if (!row) return;
  row.ms = ms;
  row.state = error && 'error';
  if (error) {
    const text = `${error.code}: ${error.message}`;
    row.summary = text.slice(0, MAX_SUMMARY);
    row.details = { Error: text, ...row.details };
  } else row.details.Result = result;
}

function readHeader(path: string, line: string): Header {
  let header: Partial<Header> | null = null;
  try {
    header = JSON.parse(line) as Partial<Header> | null;
  } catch {
    // The check below says it better.
  }
  if (header?.type !== 'trace' || typeof header.version !== 'number')
    throw new Error(`${path} is not a trace: its first line is no trace header`);
  if (header.version > VERSION)
    throw new Error(`${path} is a trace of version ${header.version}; this release reads up to version ${VERSION}`);
  return header as Header;
}

/** Lines that cannot be read, such as a last one that was cut off, are counted and passed over. */
export async function readTrace(path: string): Promise<{ summary: TraceSummary; rows: Row[] }> {
  let builder: RowBuilder | undefined;
  const file = await open(path);
  try {
    for await (const untrimmed of file.readLines()) {
      const line = untrimmed.trim();
      if (line === '') continue;
      if (!builder) {
        builder = new RowBuilder({ ...readHeader(path, line), duration: 0, unreadableLines: 0 });
        continue;
      }
      try {
        const record = JSON.parse(line) as TraceRecord;
        if (!Number.isFinite(record.t)) throw new Error('The record has no time');
        builder.add(record);
      } catch {
        builder.summary.unreadableLines++;
      }
    }
  } finally {
    await file.close();
  }
  if (!builder) throw new Error(`${path} is not a trace: it is empty`);
  return builder;
}
