import * as schemas from '../../../bidi/schemas/browser.ts';
import { EmptyParams } from '../../../bidi/schemas/common.ts';
import { command, type Module } from '../../command.ts';
import { acceptInsecureCerts, applyToBrowser } from './certificates.ts';
import { getClientWindows, setClientWindowState } from './client-windows.ts';
import { applyDownloadBehavior, setDownloadBehavior } from './download-behavior.ts';
import { createUserContext, removeUserContext } from './user-contexts.ts';

export const browserModule = {
  commands: {
    'browser.createUserContext': command(schemas.CreateUserContext, createUserContext),
    'browser.removeUserContext': command(schemas.RemoveUserContext, removeUserContext),

    /** https://w3c.github.io/webdriver-bidi/#command-browser-getUserContexts */
    'browser.getUserContexts': command(EmptyParams, ({ userContexts }) => {
      const [first = 'default', ...others] = userContexts.keys();
      const info = (userContext: string) => ({ userContext });
      return { userContexts: [info(first), ...others.map(info)] };
    }),

    'browser.getClientWindows': command(EmptyParams, getClientWindows),
    'browser.setClientWindowState': command(schemas.SetClientWindowState, setClientWindowState),
    'browser.setDownloadBehavior': command(schemas.SetDownloadBehavior, setDownloadBehavior),
  },

  start(session) {
    if (session.options.acceptInsecureCerts) session.settings.store(acceptInsecureCerts, session, true);
    session.hooks.on('userContextCreated', (userContext) => {
      applyDownloadBehavior(session, userContext).catch(session.reportError);
    });
    return Promise.all([applyToBrowser(session), applyDownloadBehavior(session, session.defaultUserContext)]);
  },
} satisfies Module;
