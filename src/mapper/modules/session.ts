import { invalidArgument } from '../../bidi/errors.ts';
import { CDP_MODULE, obtainEventNames } from '../../bidi/events.ts';
import { Subscribe, Unsubscribe } from '../../bidi/schemas/session.ts';
import { contextPlace, GLOBAL, type Place, userContextPlace } from '../../bidi/subscriptions.ts';
import { command, type Module } from '../command.ts';
import { placesOf } from '../model/events.ts';
import type { Origin, Session } from '../model/objects.ts';
import { checkCdpAllowed } from './cdp.ts';

function places(session: Session, params: { contexts?: string[]; userContexts?: string[] }): Set<Place> {
  if (params.contexts && params.userContexts) throw invalidArgument('Give contexts or userContexts, not both');
  return new Set(
    params.contexts?.map((id) => contextPlace(session.getNavigable(id).top.id)) ??
      params.userContexts?.map((id) => userContextPlace(session.getUserContext(id).id)) ?? [GLOBAL],
  );
}

export const sessionModule = {
  commands: {
    /** https://w3c.github.io/webdriver-bidi/#command-session-subscribe */
    'session.subscribe': command(Subscribe, async (session, params) => {
      const { events } = session;
      if (params.events.some((name) => name.startsWith(CDP_MODULE))) checkCdpAllowed(session);
      const subscription = events.subscriptions.add(
        new Set(params.events.flatMap(obtainEventNames)),
        places(session, params),
      );
      const replayed = new Set<Origin>();
      session.hooks.emit('subscribed', (name, origin) => {
        const isNew = events.subscriptions.isOnly(subscription, name, placesOf(origin));
        if (isNew) replayed.add(origin.top ?? origin);
        return isNew;
      });
      await session.settings.sync();
      for (const origin of replayed) await events.flushed(origin);
      return { subscription };
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-session-unsubscribe */
    'session.unsubscribe': command(Unsubscribe, (session, params) => {
      const { subscriptions } = session.events;
      if (params.subscriptions) subscriptions.removeByIds(params.subscriptions);
      else subscriptions.removeByAttributes(new Set(params.events.flatMap(obtainEventNames)), places(session, params));
      session.hooks.emit('unsubscribed');
      return session.settings.sync();
    }),
  },
} satisfies Module;
