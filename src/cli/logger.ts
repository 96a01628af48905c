import { destination, pino } from 'pino';
import type { ServerLogger } from '../server/public-types.ts';

/** Logs go to standard error: readable on a terminal, JSON otherwise. */
export async function createLogger(level: string, path: string | undefined, append: boolean): Promise<ServerLogger> {
  const options = { level, base: undefined, timestamp: pino.stdTimeFunctions.isoTime };
  if (path === undefined && process.stderr.isTTY) {
    const { default: pretty } = await import('pino-pretty');
    return pino<never>(options, pretty({ destination: 2, sync: true, singleLine: true }));
  }
  const stream = destination({ dest: path ?? 2, append, mkdir: path !== undefined, sync: true });
  // A full disk, or a reader that has gone, must not end the sessions.
  stream.on('error', () => {});
  return pino<never>({ ...options, formatters: { level: (label) => ({ level: label }) } }, stream);
}
