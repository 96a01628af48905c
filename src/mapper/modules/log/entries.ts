import type { Protocol } from 'devtools-protocol';
import type { Log, Script } from 'webdriver-bidi-protocol';
import { releaseLater, serializeLogged } from '../../model/logged-values.ts';
import type { Realm } from '../../model/objects.ts';
import { exceptionText, toStackTrace } from '../../model/remote-value.ts';
import { formatText } from './format.ts';

const METHODS: Record<string, string> = {
  warning: 'warn',
  startGroup: 'group',
  startGroupCollapsed: 'groupCollapsed',
  endGroup: 'groupEnd',
};

const LEVELS: Record<string, Log.Level> = {
  error: 'error',
  assert: 'error',
  warning: 'warn',
  debug: 'debug',
  trace: 'debug',
  verbose: 'debug',
};

/** `name` is CDP's, of a console method or of a level. */
export const levelOf = (name: string): Log.Level => LEVELS[name] ?? 'info';

/** Beyond the spec, a dedicated worker names the context that owns it: Puppeteer finds the page by that. */
function sourceOf(realm: Realm): Script.Source {
  const owner = realm.type === 'dedicated-worker' ? realm.target.navigable : undefined;
  return owner ? { realm: realm.id, context: owner.id, userContext: owner.userContext.id } : realm.source;
}

export function consoleEntry(
  realm: Realm,
  call: Protocol.Runtime.ConsoleAPICalledEvent,
): Log.Entry | Promise<Log.Entry> {
  const build = (args: Script.RemoteValue[]): Log.Entry => {
    releaseLater(realm, call.args);
    return {
      type: 'console',
      method: METHODS[call.type] ?? call.type,
      level: levelOf(call.type),
      source: sourceOf(realm),
      text: formatText(args.map((value, index) => ({ value, description: call.args[index]?.description }))),
      timestamp: Math.floor(call.timestamp),
      stackTrace: toStackTrace(call.stackTrace),
      args,
    };
  };
  const args = serializeLogged(realm, call.args);
  return args instanceof Promise ? args.then(build) : build(args);
}

export function javascriptEntry(
  realm: Realm,
  { exceptionDetails, timestamp }: Protocol.Runtime.ExceptionThrownEvent,
): Log.Entry {
  const { stackTrace, url = '', lineNumber, columnNumber } = exceptionDetails;
  // A syntax error has a position but no stack.
  const position = { url, functionName: '', lineNumber, columnNumber, scriptId: '' };
  return {
    type: 'javascript',
    level: 'error',
    source: sourceOf(realm),
    text: exceptionText(exceptionDetails),
    timestamp: Math.floor(timestamp),
    stackTrace: toStackTrace(stackTrace ?? { callFrames: [position] }),
  };
}

/** A message of the browser itself. Its `type` is `mapper:` and Chromium's name for where it came from. */
export function browserEntry(realm: Realm, entry: Protocol.Log.LogEntry): Log.Entry {
  const { source, level, text, url, timestamp, stackTrace } = entry;
  return {
    type: `mapper:${source}`,
    level: levelOf(level),
    source: sourceOf(realm),
    text: url && source === 'network' ? `${text} (${url})` : text,
    timestamp: Math.floor(timestamp),
    stackTrace: stackTrace && toStackTrace(stackTrace),
  };
}
