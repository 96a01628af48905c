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

/** In CSS pixels, from the corner of the tab's viewport. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** An element that helps to explain a failure: what covered the target, or a near match of the selector. */
export interface Clue {
  label: string;
  element: string;
  box?: Box;
}

/** Which part of which document the viewport showed. A mark fits the pictures of the same document. */
export interface View {
  document: string;
  scrollX: number;
  scrollY: number;
}

export interface Picture extends View {
  /** A JPEG, in base64. */
  data: string;
  /** Of the viewport, in CSS pixels. The JPEG may have fewer. */
  width: number;
  height: number;
}

/** A point that was clicked has no width or height. */
export type Mark = Box & View;

export interface Response {
  status: number;
  headers: unknown;
  statusText?: string;
  /** Such as `http/1.1` or `h2`. */
  protocol?: string;
  mimeType?: string;
  address?: string;
}

export type Entry =
  | ({ type: 'command'; id: number } & Command)
  | ({ type: 'reply'; id: number; ms: number; clues?: Clue[] } & Outcome)
  | { type: 'cdpCall'; id: number; command?: number; session?: string; method: string; params: unknown }
  | ({ type: 'cdpReply'; id: number; ms: number } & Outcome)
  | { type: 'event'; method: string; params: unknown }
  | { type: 'console'; level: string; text: string; source?: string }
  | { type: 'request'; id: string; method: string; url: string; headers: unknown }
  | ({ type: 'response'; id: string } & Response)
  | { type: 'requestEnd'; id: string; error?: string; bytes?: number }
  | ({ type: 'picture'; command?: number } & Omit<Picture, 'data'> & { data?: string })
  | ({ type: 'mark'; command: number } & Mark)
  | { type: 'note'; text: string }
  | { type: 'end'; reason: string };

export type TraceRecord = Entry & { t: number };
