import { open } from 'node:fs/promises';
import { type Header, type TraceRecord, VERSION } from './format.ts';

export interface TraceSummary extends Header {
  duration: number;
  /** Missing if the trace stops before the session did. */
  endReason?: string;
  unreadableLines: number;
}

function readHeader(path: string, line: string): Header {
  let header: Partial<Header> | null = null;
  try {
    header = JSON.parse(line) as Partial<Header> | null;
  } catch {
    // A line that is no JSON gets the same error as any other that is no header.
  }
  if (header?.type !== 'trace' || typeof header.version !== 'number')
    throw new Error(`${path} is not a trace: its first line is no trace header`);
  if (header.version > VERSION)
    throw new Error(`${path} is a trace of version ${header.version}; this release reads up to version ${VERSION}`);
  return header as Header;
}

/**
 * Hands each record of a file to `reader`. A line that is no record, such as a last one that was cut off, or that
 * the reader cannot take, is counted and passed over.
 */
export async function readTrace(path: string, reader: { add(record: TraceRecord): void }): Promise<TraceSummary> {
  let summary: TraceSummary | undefined;
  const file = await open(path);
  try {
    for await (const untrimmed of file.readLines()) {
      const line = untrimmed.trim();
      if (line === '') continue;
      if (!summary) {
        summary = { ...readHeader(path, line), duration: 0, unreadableLines: 0 };
        continue;
      }
      try {
        const record = JSON.parse(line) as TraceRecord;
        if (!Number.isFinite(record.t)) throw new Error('The record has no time');
        summary.duration = Math.max(summary.duration, record.t);
        if (record.type === 'end') summary.endReason = record.reason;
        reader.add(record);
      } catch {
        summary.unreadableLines++;
      }
    }
  } finally {
    await file.close();
  }
  if (!summary) throw new Error(`${path} is not a trace: it is empty`);
  return summary;
}
