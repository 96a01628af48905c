import type { ServerLogger } from '../server/public-types.ts';

/** Logs go to standard error: readable on a terminal, JSON otherwise. */
async function createPino(level: string, path: string | undefined, append: boolean): Promise<ServerLogger> {
  const { default: pino } = await import('pino');
  const options = { level, base: undefined, timestamp: pino.stdTimeFunctions.isoTime };
  if (path === undefined && process.stderr.isTTY) {
    const { default: pretty } = await import('pino-pretty');
    return pino<never>(options, pretty({ destination: 2, sync: true, singleLine: true }));
  }
  const stream = pino.destination({ dest: path ?? 2, append, mkdir: path !== undefined, sync: true });
  // A full disk, or a reader that has gone, must not end the sessions.
  stream.on('error', () => {});
  return pino<never>({ ...options, formatters: { level: (label) => ({ level: label }) } }, stream);
}

export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'silent'];

/** Loads pino with the first line that it has to write. A log file is opened at once, so that a bad path fails the start. */
export async function createLogger(level: string, path: string | undefined, append: boolean): Promise<ServerLogger> {
  if (path !== undefined) return createPino(level, path, append);
  let loading: Promise<ServerLogger> | undefined;
  const at = (name: keyof ServerLogger): ServerLogger['info'] =>
    LOG_LEVELS.indexOf(name) < LOG_LEVELS.indexOf(level)
      ? () => {}
      : (fields, message) =>
          void (loading ??= createPino(level, path, append)).then((logger) => logger[name](fields, message));
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
