import type { Protocol } from 'devtools-protocol';
import type { Module } from '../../command.ts';
import { releaseLater } from '../../model/logged-values.ts';
import type { Target } from '../../model/objects.ts';
import { ownRealm, UTILITY_WORLD } from '../../model/realm.ts';
import { ALL_TARGETS, effect } from '../../model/settings.ts';
import { isChannelCall } from '../script/channel.ts';
import { type BufferedEntry, LogBuffer } from './buffer.ts';
import { browserEntry, consoleEntry, javascriptEntry } from './entries.ts';

type RemoteObject = Protocol.Runtime.RemoteObject;

/** Console methods that are no log entry. `clear` and `groupEnd` print nothing either, but clients follow them. */
const SILENT_METHODS = new Set(['profile', 'profileEnd']);

const sizeOf = (objects: RemoteObject[]): number =>
  objects.reduce(
    (sum, { value, description }) => sum + (typeof value === 'string' ? value : (description ?? '')).length,
    0,
  );

/** https://w3c.github.io/webdriver-bidi/#event-log-entryAdded */
function watchLog(target: Target, buffer: LogBuffer): void {
  const { cdp, session } = target;
  const report = (realm: BufferedEntry['realm'], objects: RemoteObject[], build: BufferedEntry['build']): void => {
    if (realm.sandbox === UTILITY_WORLD) return;
    if (session.events.enabled('log.entryAdded', realm)) session.events.emit('log.entryAdded', realm, build);
    else buffer.add({ realm, size: sizeOf(objects), build, discard: () => releaseLater(realm, objects) });
  };
  /** Some messages name no realm, or one that has just gone. */
  const realmOf = (executionContextId = -1) =>
    target.realms.get(executionContextId) ??
    (target.kind === 'page' || target.kind === 'iframe'
      ? ownRealm(target.navigable)
      : [...target.realms.values()][0]) ??
    lastRealm;
  let lastRealm: BufferedEntry['realm'] | undefined;
  cdp.on('Runtime.executionContextsCleared', () => (lastRealm = realmOf()));

  cdp.on('Runtime.consoleAPICalled', (call) => {
    const realm = realmOf(call.executionContextId);
    if (!realm || SILENT_METHODS.has(call.type) || isChannelCall(call)) return;
    report(realm, call.args, () => consoleEntry(realm, call));
  });
  cdp.on('Runtime.exceptionThrown', (thrown) => {
    const { executionContextId, exception } = thrown.exceptionDetails;
    const realm = realmOf(executionContextId);
    if (!realm) return;
    const entry = javascriptEntry(realm, thrown);
    releaseLater(realm, exception ? [exception] : []);
    report(realm, [{ type: 'string', value: entry.text }], () => entry);
  });
  cdp.on('Log.entryAdded', ({ entry }) => {
    const realm = realmOf();
    // A page repeats its workers' console calls, which we get from the workers themselves.
    if (!realm || entry.source === 'worker' || !session.options.browserLogs) return;
    report(realm, [{ type: 'string', value: entry.text }], () => browserEntry(realm, entry));
  });
}

const browserLogs = effect({
  targets: ALL_TARGETS,
  compute: (target) => target.session.options.browserLogs || undefined,
  apply: (target) => target.send('Log.enable'),
});

export const logModule = {
  commands: {},
  effects: [browserLogs],
  start({ hooks, events }) {
    const buffer = new LogBuffer();
    hooks.on('targetAttached', (target) => watchLog(target, buffer));
    hooks.on('subscribed', (isNew) => {
      for (const entry of buffer.take((origin) => isNew('log.entryAdded', origin))) {
        events.emit('log.entryAdded', entry.realm, () => entry.build());
      }
    });
  },
} satisfies Module;
