import type { Protocol } from 'devtools-protocol';
import type { Module } from '../command.ts';
import { effect } from '../model/settings.ts';

const EVENT = 'speculation.prefetchStatusUpdated';

/** The spec's "pending" is a prefetch under way. CDP's `Pending` is one that has not begun. */
const STATUSES: Partial<Record<Protocol.Preload.PreloadingStatus, string>> = {
  Running: 'pending',
  Ready: 'ready',
  Success: 'success',
  Failure: 'failure',
};

/** https://wicg.github.io/nav-speculation/prefetch.html#automated-testing */
export const speculationModule = {
  commands: {},

  effects: [
    effect<true>({
      compute: (target) => target.session.events.enabled(EVENT, target) || undefined,
      apply: (target, enabled) => target.send(enabled ? 'Preload.enable' : 'Preload.disable'),
    }),
  ],

  start(session) {
    session.hooks.on('targetAttached', (target) =>
      target.cdp.on('Preload.prefetchStatusUpdated', (event) => {
        const [{ top }, status] = [target, STATUSES[event.status]];
        if (top && status) session.events.emit(EVENT, top, () => ({ context: top.id, url: event.prefetchUrl, status }));
      }),
    );
  },
} satisfies Module;
