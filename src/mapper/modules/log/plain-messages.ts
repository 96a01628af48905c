import type { Protocol } from 'devtools-protocol';
import type { Log } from 'webdriver-bidi-protocol';
import type { Session, Target } from '../../model/objects.ts';
import { fromPreview } from '../../model/preview.ts';
import { exceptionText, primitiveValue } from '../../model/remote-value.ts';
import { ALL_TARGETS, scopedSetting } from '../../model/settings.ts';
import { isChannelCall } from '../script/channel.ts';
import { levelOf } from './entries.ts';
import { formatText } from './format.ts';

interface PlainMessage {
  level: `${Log.Level}`;
  /** `console-api`, `javascript`, or Chromium's name for where a message of its own came from. */
  source: string;
  /** Builds the line: where it was logged, and what. */
  text: () => string;
}

const browserMessages = scopedSetting<true>({ targets: ALL_TARGETS, apply: (target) => target.send('Log.enable') });

const position = (source: string, at?: { url?: string; lineNumber: number; columnNumber: number }): string =>
  `${at?.url || source} ${at ? `${at.lineNumber}:${at.columnNumber}` : '-'}`;

const quoted = (text: string): string => JSON.stringify(text).replaceAll('<', '\\u003C');

/** Strings are quoted, as suites written for chromedriver expect, unless the first is a format for the others. */
function consoleText(objects: Protocol.Runtime.RemoteObject[]): string {
  const args = objects.map((arg) => ({ value: primitiveValue(arg) ?? fromPreview(arg), description: arg.description }));
  const format: unknown = objects[0]?.value;
  if (args.length > 1 && typeof format === 'string' && /%[sdifoOc]/.test(format)) return formatText(args);
  return args.map((arg) => (arg.value.type === 'string' ? quoted(arg.value.value) : formatText([arg]))).join(' ');
}

/**
 * What the pages and workers of a session log, as lines of text for classic's `browser` log. It never asks a page,
 * so a prompt or a busy script does not hold it up.
 */
export class PlainMessages {
  readonly #session: Session;
  readonly #report: (message: PlainMessage) => void;

  constructor(session: Session, report: (message: PlainMessage) => void) {
    this.#session = session;
    this.#report = report;
    for (const target of session.targets) this.#watch(target);
    session.hooks.on('targetAttached', (target) => this.#watch(target));
  }

  /** Adds the browser's own messages, such as failed requests. Chromium repeats those of the current documents. */
  includeBrowser(): Promise<void> {
    this.#session.settings.store(browserMessages, this.#session, true);
    return this.#session.settings.sync();
  }

  #watch({ cdp }: Target): void {
    cdp.on('Runtime.consoleAPICalled', (call) => {
      // chromedriver's log has no entry for `console.trace`.
      if (call.args.length === 0 || call.type === 'trace' || isChannelCall(call)) return;
      const source = 'console-api';
      const text = (): string => `${position(source, call.stackTrace?.callFrames[0])} ${consoleText(call.args)}`;
      this.#report({ level: levelOf(call.type), source, text });
    });
    cdp.on('Runtime.exceptionThrown', ({ exceptionDetails: thrown }) => {
      const source = 'javascript';
      const what = thrown.exception
        ? `${/^Uncaught( \(in promise\))?/.exec(thrown.text)?.[0] ?? 'Uncaught'} ${exceptionText(thrown)}`
        : thrown.text;
      this.#report({ level: 'error', source, text: () => `${position(source, thrown)} ${what}` });
    });
    cdp.on('Log.entryAdded', ({ entry: { source, level, url, lineNumber, text } }) => {
      // A page repeats the console calls of its workers.
      if (source === 'worker') return;
      this.#report({ level: levelOf(level), source, text: () => `${url ?? source} ${lineNumber ?? '-'} ${text}` });
    });
  }
}
