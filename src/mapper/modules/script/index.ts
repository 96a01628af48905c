import type { Script } from 'webdriver-bidi-protocol';
import * as schemas from '../../../bidi/schemas/script.ts';
import { command, type Module } from '../../command.ts';
import type { Realm, Session } from '../../model/objects.ts';
import { getRealm, inRealm } from '../../model/window-realms.ts';
import { watchChannels } from './channel.ts';
import { callFunction, evaluate } from './evaluate.ts';
import { PreloadScripts } from './preload-scripts.ts';

/** https://w3c.github.io/webdriver-bidi/#get-a-realm-from-a-target */
function inTarget<T>(session: Session, target: Script.Target, work: (realm: Realm) => Promise<T>): Promise<T> {
  return 'context' in target
    ? inRealm(session.getNavigable(target.context), target.sandbox || undefined, work)
    : work(session.getRealm(target.realm));
}

/** https://w3c.github.io/webdriver-bidi/#get-the-realm-info */
function realmInfo({ source, origin, type, sandbox, owner }: Realm): Script.RealmInfo {
  const owners = type === 'dedicated-worker' ? [owner?.id ?? ''] : undefined;
  return { ...source, origin, type, sandbox, owners } as Script.RealmInfo;
}

export const scriptModule = {
  commands: {
    /** https://w3c.github.io/webdriver-bidi/#command-script-addPreloadScript */
    'script.addPreloadScript': command(schemas.AddPreloadScript, async (session, params) => ({
      script: await session.state(PreloadScripts).add(params),
    })),

    /** https://w3c.github.io/webdriver-bidi/#command-script-removePreloadScript */
    'script.removePreloadScript': command(schemas.RemovePreloadScript, (session, { script }) =>
      session.state(PreloadScripts).remove(script),
    ),

    'script.callFunction': command(schemas.CallFunction, (session, params) =>
      inTarget(session, params.target, (realm) => callFunction(realm, params)),
    ),

    'script.evaluate': command(schemas.Evaluate, (session, params) =>
      inTarget(session, params.target, (realm) => evaluate(realm, params.expression, params)),
    ),

    /** https://w3c.github.io/webdriver-bidi/#command-script-disown */
    'script.disown': command(schemas.Disown, (session, { target, handles }) =>
      inTarget(session, target, async (realm) => {
        for (const objectId of handles) {
          if (realm.handles.delete(objectId)) realm.target.cdp.post('Runtime.releaseObject', { objectId });
        }
      }),
    ),

    /** https://w3c.github.io/webdriver-bidi/#command-script-getRealms */
    'script.getRealms': command(schemas.GetRealms, async (session, { context, type }) => {
      const navigable = context === undefined ? undefined : session.getNavigable(context);
      // Chromium reports a document's realm just after its commit. Without this wait the list could lack it.
      if (navigable) await navigable.target.unlessBlocked(getRealm(navigable));
      const realms = [...session.realms.values()].filter(
        (realm) =>
          (!navigable || (realm.navigable ?? realm.owner?.navigable) === navigable) && (!type || realm.type === type),
      );
      return { realms: realms.map(realmInfo) };
    }),
  },

  start({ hooks, events, realms }) {
    const announce = (realm: Realm): void => events.emit('script.realmCreated', realm, () => realmInfo(realm));
    hooks.on('targetAttached', watchChannels);
    hooks.on('realmCreated', announce);
    hooks.on('realmDestroyed', (realm) => events.emit('script.realmDestroyed', realm, () => ({ realm: realm.id })));
    hooks.on('subscribed', (isNew) => {
      for (const realm of realms.values()) if (isNew('script.realmCreated', realm)) announce(realm);
    });
  },
} satisfies Module;
