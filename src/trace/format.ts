/** The records of a trace file, one to a line. `docs/tracing.md` describes them for readers of the file. */

/** Goes up only for a change that an older reader would misread. Every later release opens every earlier version. */
export const VERSION = 1;

export interface Header {
  type: 'trace';
  version: number;
  session: string;
  /** ISO 8601. Each record's `t` counts milliseconds from here. */
  start: string;
  browser: string;
  masked: boolean;
}

export interface Outcome {
  result?: unknown;
  error?: { code: string | number; message: string };
}

export interface Command {
  protocol: 'bidi' | 'classic';
  method: string;
  params: unknown;
  /** The id that a BiDi client gave it. */
  clientId?: number | null;
}

export type Entry =
  | ({ type: 'command'; id: number } & Command)
  | ({ type: 'reply'; id: number; ms: number } & Outcome)
  | { type: 'cdpCall'; id: number; command?: number; session?: string; method: string; params: unknown }
  | ({ type: 'cdpReply'; id: number; ms: number } & Outcome)
  | { type: 'event'; method: string; params: unknown }
  | { type: 'console'; level: string; text: string; source?: string }
  | { type: 'request'; id: string; method: string; url: string; headers: unknown }
  | { type: 'response'; id: string; status: number; headers: unknown }
  | { type: 'requestEnd'; id: string; error?: string }
  | { type: 'end'; reason: string };

export type TraceRecord = Entry & { t: number };
