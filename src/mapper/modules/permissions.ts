import { invalidArgument } from '../../bidi/errors.ts';
import { quote } from '../../bidi/parse.ts';
import { SetPermission } from '../../bidi/schemas/permissions.ts';
import { CdpError } from '../../cdp/errors.ts';
import { command, type Module } from '../command.ts';
import type { Session } from '../model/objects.ts';
import type { UserContext } from '../model/user-context.ts';

/** Resets, when the session ends, the user contexts in which it has set a permission. */
class ChangedPermissions {
  readonly userContexts = new WeakSet<UserContext>();

  constructor(session: Session) {
    session.undo.add(() =>
      Promise.all(
        [...session.userContexts.values()]
          .filter((userContext) => this.userContexts.has(userContext))
          .map(({ browserContextId }) => session.cdp.send('Browser.resetPermissions', { browserContextId })),
      ),
    );
  }
}

export const permissionsModule = {
  commands: {
    /** https://w3c.github.io/permissions/#webdriver-bidi-command-permissions-setPermission */
    'permissions.setPermission': command(SetPermission, async (session, params) => {
      const userContext = session.getUserContext(params.userContext ?? 'default');
      // An older browser would ignore the embedded origin, and set the permission for the top-level one.
      if (
        params.embeddedOrigin !== undefined &&
        URL.parse(params.embeddedOrigin)?.origin !== URL.parse(params.origin)?.origin
      )
        session.browser.abilities.require('embeddedPermissions');
      if (!session.browser.launched) session.state(ChangedPermissions).userContexts.add(userContext);
      try {
        await session.cdp.send('Browser.setPermission', {
          permission: params.descriptor,
          setting: params.state,
          origin: params.origin,
          embeddedOrigin: params.embeddedOrigin,
          browserContextId: userContext.browserContextId,
        });
      } catch (error) {
        if (!(error instanceof CdpError)) throw error;
        // For an origin that is opaque or no URL, the spec sets a permission that no page can have, and succeeds.
        if (error.reason.includes('opaque origin')) return;
        throw invalidArgument(`Cannot set the permission ${quote(params.descriptor.name)}: ${error.reason}`);
      }
    }),
  },
} satisfies Module;
