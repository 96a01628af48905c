import { invalidArgument, unsupportedOperation } from '../../bidi/errors.ts';
import { CDP_MODULE } from '../../bidi/events.ts';
import { quote } from '../../bidi/parse.ts';
import { GetSession, ResolveRealm, SendCommand } from '../../bidi/schemas/cdp.ts';
import type { CdpObserver } from '../../cdp/connection.ts';
import { CdpError } from '../../cdp/errors.ts';
import { command, type Module } from '../command.ts';
import type { Origin, Session } from '../model/objects.ts';

/** Raw CDP reaches files and programs, and `what` may be anything else that reaches beyond the session's pages. */
export function checkCdpAllowed(session: Session, what = 'raw CDP'): void {
  if (!session.options.trusted)
    throw unsupportedOperation(`Only a trusted client may use ${what}; see --trust-clients`);
}

/** JSON-RPC's code for parameters that are not valid. */
const INVALID_PARAMS = -32_602;

/** The `invalid argument` that a failed CDP call amounts to, if the browser refused its parameters. */
export const refusalOf = (error: unknown): Error | undefined =>
  error instanceof CdpError && error.code === INVALID_PARAMS ? invalidArgument(error.message) : undefined;

/** A way out to raw CDP, under the names that chromedriver gives it. */
export const cdpModule = {
  commands: {
    'goog:cdp.sendCommand': command(SendCommand, async (session, { method, params, session: id }) => {
      checkCdpAllowed(session);
      const cdp = id ? session.browser.connection.session(id) : session.cdp;
      if (!cdp) throw invalidArgument(`No CDP session has the id ${quote(id)}`);
      const target = id ? [...session.targets].find((each) => each.cdp === cdp) : undefined;
      return { result: await (target ?? cdp).sendRaw(method, params ?? undefined), session: cdp.id };
    }),

    'goog:cdp.getSession': command(GetSession, (session, { context }) => {
      checkCdpAllowed(session);
      return { session: session.getNavigable(context).target.cdp.id };
    }),

    'goog:cdp.resolveRealm': command(ResolveRealm, (session, { realm }) => {
      checkCdpAllowed(session);
      return { executionContextId: session.getRealm(realm).executionContextId };
    }),
  },

  /** The connection is watched only while there is a subscription. */
  start(session) {
    const { observers } = session.browser.connection;
    const wanted = (): boolean => session.events.subscriptions.events().some((name) => name.startsWith(CDP_MODULE));
    const browser: Origin = { top: undefined, userContext: session.defaultUserContext };
    const observer: CdpObserver = {
      event({ method, params, sessionId }) {
        const name = `${CDP_MODULE}.${method}` as const;
        if (session.events.enabled(name)) {
          const origin = [...session.targets].find(({ cdp }) => cdp.id === sessionId) ?? browser;
          session.events.emit(name, origin, () => ({ event: method, params, session: sessionId }));
        } else if (!wanted()) observers.delete(observer);
      },
    };
    session.hooks.on('subscribed', () => wanted() && observers.add(observer));
  },
} satisfies Module;
