import type { Event } from 'webdriver-bidi-protocol';
import { invalidArgument } from './errors.ts';

/** Events that `webdriver-bidi-protocol` has no type for. */
interface UntypedEvents {
  'speculation.prefetchStatusUpdated': { context: string; url: string; status: string };
  'bluetooth.characteristicEventGenerated': object;
  'bluetooth.descriptorEventGenerated': object;
  [name: `goog:cdp.${string}`]: { event: string; params: unknown; session?: string };
}

export type EventName = Event['method'] | keyof UntypedEvents;

export type EventParams<N extends EventName> = N extends Event['method']
  ? Extract<Event, { method: N }>['params']
  : UntypedEvents[N & keyof UntypedEvents];

export interface EventMessage {
  type: 'event';
  method: string;
  params: unknown;
}

/** The vendor module whose events are named at run time, as `goog:cdp.<Domain>.<event>`. */
export const CDP_MODULE = 'goog:cdp';

export const EVENT_NAMES = Object.keys({
  'bluetooth.characteristicEventGenerated': true,
  'bluetooth.descriptorEventGenerated': true,
  'bluetooth.gattConnectionAttempted': true,
  'bluetooth.requestDevicePromptUpdated': true,
  'browsingContext.contextCreated': true,
  'browsingContext.contextDestroyed': true,
  'browsingContext.domContentLoaded': true,
  'browsingContext.downloadEnd': true,
  'browsingContext.downloadWillBegin': true,
  'browsingContext.fragmentNavigated': true,
  'browsingContext.historyUpdated': true,
  'browsingContext.load': true,
  'browsingContext.navigationAborted': true,
  'browsingContext.navigationCommitted': true,
  'browsingContext.navigationFailed': true,
  'browsingContext.navigationStarted': true,
  'browsingContext.userPromptClosed': true,
  'browsingContext.userPromptOpened': true,
  'input.fileDialogOpened': true,
  'log.entryAdded': true,
  'network.authRequired': true,
  'network.beforeRequestSent': true,
  'network.fetchError': true,
  'network.responseCompleted': true,
  'network.responseStarted': true,
  'script.message': true,
  'script.realmCreated': true,
  'script.realmDestroyed': true,
  'speculation.prefetchStatusUpdated': true,
} satisfies Record<Exclude<EventName, `goog:cdp.${string}`>, true>);

const MODULES_WITHOUT_EVENTS = new Set([
  'browser',
  'digitalCredentials',
  'emulation',
  'permissions',
  'session',
  'storage',
  'userAgentClientHints',
  'webExtension',
]);

/** https://w3c.github.io/webdriver-bidi/#obtain-a-set-of-event-names */
export function obtainEventNames(name: string): string[] {
  // The CDP module's events cannot be listed, so its name stands for all of them.
  if (name === CDP_MODULE || /^goog:cdp\.\w+\.\w+$/.test(name)) return [name];
  const names = EVENT_NAMES.filter((event) => event === name || event.startsWith(`${name}.`));
  if (names.length > 0 || MODULES_WITHOUT_EVENTS.has(name)) return names;
  throw invalidArgument(`params.events: expected the name of an event or a module, got ${JSON.stringify(name)}`);
}
