import type { Protocol } from 'devtools-protocol';
import { z } from 'zod';
import {
  ALL_TARGETS,
  exceptionText,
  formatText,
  fromPreview,
  isChannelCall,
  networkObserved,
  primitiveValue,
  scopedSetting,
  type Session,
  type Target,
} from '../../mapper/index.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';

const LEVELS = ['ALL', 'DEBUG', 'INFO', 'WARNING', 'SEVERE', 'OFF'] as const;
type Level = (typeof LEVELS)[number];

/** Java's client names the levels below `INFO` in its own way. */
const LevelName = z.union([
  z.enum(LEVELS),
  z.enum(['FINEST', 'FINER', 'FINE', 'CONFIG']).transform(() => 'DEBUG' as const),
]);
export const LoggingPrefs = z.object({ browser: LevelName.optional(), performance: LevelName.optional() });

/** By CDP's name for a console method or a log level. */
const LEVEL_OF: Record<string, Level> = {
  error: 'SEVERE',
  assert: 'SEVERE',
  warning: 'WARNING',
  debug: 'DEBUG',
  verbose: 'DEBUG',
};

/** Per log. The oldest entries go first. */
const MAX_ENTRIES = 100_000;
const MAX_CHARACTERS = 64_000_000;

interface Entry {
  level: Level;
  message: string;
  source?: string;
  timestamp: number;
}

class Log {
  readonly #entries = new Set<Entry>();
  #size = 0;

  constructor(public level: Level) {}

  add(level: Level, source: string | undefined, build: () => string): void {
    if (LEVELS.indexOf(level) < LEVELS.indexOf(this.level)) return;
    const message = build();
    this.#entries.add({ level, message, source, timestamp: Date.now() });
    this.#size += message.length;
    for (const oldest of this.#entries) {
      if (this.#entries.size <= MAX_ENTRIES && this.#size <= MAX_CHARACTERS) break;
      this.#entries.delete(oldest);
      this.#size -= oldest.message.length;
    }
  }

  take(): Entry[] {
    const entries = [...this.#entries];
    this.#entries.clear();
    this.#size = 0;
    return entries;
  }
}

/** The browser's own messages, such as failed requests. Chromium repeats those of the document when it is turned on. */
const browserMessages = scopedSetting<true>({ targets: ALL_TARGETS, apply: (target) => target.send('Log.enable') });

const position = (at?: { url?: string; lineNumber: number; columnNumber: number }): string =>
  at?.url ? `${at.url} ${at.lineNumber}:${at.columnNumber}` : 'console-api -';

const consoleText = (args: Protocol.Runtime.RemoteObject[]): string =>
  formatText(args.map((arg) => ({ value: primitiveValue(arg) ?? fromPreview(arg), description: arg.description })));

/** What `se/log` reads. It never asks the page, so a prompt or a busy script does not hold it up. */
export class Logs {
  readonly #session: Session;
  readonly browser = new Log('WARNING');
  performance: Log | undefined;

  constructor(session: Session) {
    this.#session = session;
    for (const target of session.targets) this.#watch(target);
    session.hooks.on('targetAttached', (target) => this.#watch(target));
  }

  /** The `goog:loggingPrefs` capability. */
  async configure({ browser, performance = 'OFF' }: z.infer<typeof LoggingPrefs>): Promise<void> {
    const session = this.#session;
    this.browser.level = browser ?? this.browser.level;
    if (browser && browser !== 'OFF') await session.settings.set(browserMessages, [session], true);
    if (performance === 'OFF') return;
    const log = (this.performance = new Log(performance));
    session.browser.connection.observers.add({
      event({ method, params, sessionId }) {
        if (!/^(Network|Page)\./.test(method)) return;
        const webview = [...session.targets].find(({ cdp }) => cdp.id === sessionId)?.top?.id;
        log.add('INFO', undefined, () => JSON.stringify({ message: { method, params }, webview }));
      },
    });
    await session.settings.set(networkObserved, [session], true);
  }

  #watch({ cdp }: Target): void {
    const log = this.browser;
    cdp.on('Runtime.consoleAPICalled', (call) => {
      if (call.args.length === 0 || isChannelCall(call)) return;
      const message = (): string => `${position(call.stackTrace?.callFrames[0])} ${consoleText(call.args)}`;
      log.add(LEVEL_OF[call.type] ?? 'INFO', 'console-api', message);
    });
    cdp.on('Runtime.exceptionThrown', ({ exceptionDetails: thrown }) =>
      log.add('SEVERE', 'javascript', () => `${position(thrown)} Uncaught ${exceptionText(thrown)}`),
    );
    cdp.on('Log.entryAdded', ({ entry: { source, level, url, text } }) => {
      // A page repeats the console calls of its workers.
      if (source !== 'worker') log.add(LEVEL_OF[level] ?? 'INFO', source, () => `${url ?? source} - ${text}`);
    });
  }
}

export const logEndpoints: Endpoints = {
  'GET /se/log/types': ({ mapper }) =>
    mapper.session.state(Logs).performance ? ['browser', 'performance'] : ['browser'],

  'POST /se/log': withBody(z.object({ type: z.string() }), async ({ mapper: { session }, current }, { type }) => {
    const logs = session.state(Logs);
    const log = type === 'browser' || type === 'performance' ? logs[type] : undefined;
    if (!log)
      throw new ClassicError('invalid argument', `There is no log ${JSON.stringify(type)}; see goog:loggingPrefs`);
    if (log === logs.browser) await session.settings.set(browserMessages, [session], true);
    // An answer from the page comes after all that it has logged.
    await current?.target.unlessBlocked(current.target.ping());
    return log.take();
  }),
};
