import { z } from 'zod';
import { messageOf } from '../../bidi/errors.ts';
import { quote } from '../../bidi/parse.ts';
import { PlainMessages } from '../../mapper/index.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError, toClassicError } from '../errors.ts';
import type { ClassicSession } from '../session.ts';
import { type PerfLoggingPrefs, startDevToolsLog, startPerformanceLog } from './cdp-logs.ts';
import { type Level, Log, type LoggingPrefs } from './log.ts';

export interface LogOptions {
  loggingPrefs: z.infer<typeof LoggingPrefs>;
  perfLoggingPrefs: PerfLoggingPrefs;
  /** The CDP events that the `devtools` log keeps. */
  devToolsEventsToLog: string[];
}

const LEVEL_OF = { error: 'SEVERE', warn: 'WARNING', info: 'INFO', debug: 'DEBUG' } satisfies Record<string, Level>;

/** Each session's logs by their type. */
const logsOf = new WeakMap<ClassicSession, Map<string, Log>>();

export async function startLogs(session: ClassicSession, options: LogOptions): Promise<void> {
  const { loggingPrefs, perfLoggingPrefs, devToolsEventsToLog } = options;
  const { browser = 'WARNING', driver = 'WARNING', performance = 'OFF', devtools = 'OFF' } = loggingPrefs;
  const logs = new Map<string, Log>();
  logsOf.set(session, logs);
  const open = (type: string, level: Level): Log => logs.set(type, new Log(level)).get(type)!;
  const [browserLog, driverLog] = [open('browser', browser), open('driver', driver)];
  const unused = (option: string, type: string): void =>
    driverLog.add('WARNING', () => `${option} has no effect, as goog:loggingPrefs does not turn on the ${type} log`);

  const mapped = session.mapper.session;
  const messages = new PlainMessages(mapped, ({ level, source, text }) =>
    browserLog.add(LEVEL_OF[level], text, source),
  );
  // The browser's own messages cost a CDP domain, so a session that has not asked gets them from its first read.
  if (loggingPrefs.browser && browser !== 'OFF') await messages.includeBrowser();
  browserLog.flush = () => messages.includeBrowser();

  if (performance !== 'OFF') await startPerformanceLog(mapped, open('performance', performance), perfLoggingPrefs);
  else if (Object.keys(perfLoggingPrefs).length > 0) unused('perfLoggingPrefs', 'performance');
  if (devtools !== 'OFF') await startDevToolsLog(mapped, open('devtools', devtools), devToolsEventsToLog);
  else if (devToolsEventsToLog.length > 0) unused('devToolsEventsToLog', 'devtools');
}

/** Runs a command, and notes it in the `driver` log. Bodies and results stay out, as they may hold passwords. */
export function logCommand(session: ClassicSession, name: string, run: () => Promise<unknown>): Promise<unknown> {
  const log = logsOf.get(session)?.get('driver');
  if (!log?.keeps('INFO')) return run();
  log.add('INFO', () => `COMMAND ${name}`);
  const result = run();
  result.then(
    () => log.add('INFO', () => `RESPONSE ${name}`),
    (error: unknown) =>
      log.add('INFO', () => `RESPONSE ${name} ERROR ${toClassicError(error).code}: ${messageOf(error)}`),
  );
  return result;
}

const readLog = withBody(z.object({ type: z.string() }), async (session, { type }) => {
  const log = logsOf.get(session)?.get(type);
  if (!log) throw new ClassicError('invalid argument', `There is no log ${quote(type)}; see goog:loggingPrefs`);
  // An answer from the page comes after all that it has logged.
  const target = session.current?.target;
  await target?.unlessBlocked(target.ping());
  return log.take();
});

export const logEndpoints: Endpoints = {
  'GET /se/log/types': (session) => [...(logsOf.get(session)?.keys() ?? [])],
  'POST /se/log': readLog,
  'POST /log': readLog,
};
