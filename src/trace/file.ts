import { appendFileSync, closeSync, mkdirSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Header, TraceRecord } from './format.ts';

/** A trace file. Each record is written at once, so the file survives a crash and nothing queues up. */
export class TraceFile {
  readonly #onFailure: (error: unknown) => void;
  #descriptor: number | undefined;

  /** `onFailure` is called at most once, and nothing is written after it. */
  constructor(path: string, header: Header, onFailure: (error: unknown) => void) {
    this.#onFailure = onFailure;
    try {
      mkdirSync(dirname(path), { recursive: true });
      this.#descriptor = openSync(path, 'wx', header.masked ? 0o666 : 0o600);
    } catch (error) {
      onFailure(error);
    }
    this.write(header);
  }

  readonly write = (record: Header | TraceRecord): void => {
    if (this.#descriptor === undefined) return;
    try {
      appendFileSync(this.#descriptor, `${JSON.stringify(record)}\n`);
    } catch (error) {
      this.close();
      this.#onFailure(error);
    }
  };

  close(): void {
    const descriptor = this.#descriptor;
    this.#descriptor = undefined;
    try {
      if (descriptor !== undefined) closeSync(descriptor);
    } catch {
      // A network file system may report a full disk only on closing. The trace is over by then anyway.
    }
  }
}
