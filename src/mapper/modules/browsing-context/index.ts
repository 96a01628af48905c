import * as schemas from '../../../bidi/schemas/browsing-context.ts';
import { command, type Module } from '../../command.ts';
import type { Navigable } from '../../model/objects.ts';
import { answerPrompt } from '../../model/prompts.ts';
import { inUtilityRealm } from '../../model/window-realms.ts';
import { watchDownloads } from './downloads.ts';
import { navigableInfo, navigationInfo } from './info.ts';
import { locateNodes } from './locate-nodes.ts';
import { navigate, reload, traverseHistory, whileActive } from './navigation.ts';
import { watchNavigationRequests } from './navigation-starts.ts';
import { print } from './print.ts';
import { watchPrompts } from './prompts.ts';
import { Screencasts } from './screencast.ts';
import { captureScreenshot } from './screenshot.ts';
import { close, create } from './tabs.ts';

/** `setViewport` and `setBypassCSP` are overrides, and stand with the others in the emulation module. */
export const browsingContextModule = {
  commands: {
    /** https://w3c.github.io/webdriver-bidi/#command-browsingContext-activate */
    'browsingContext.activate': command(schemas.Activate, async (session, { context }) => {
      const tab = session.getTopLevel(context);
      await whileActive(tab, () => tab.target.send('Page.bringToFront'));
      session.activeTab = tab;
    }),

    'browsingContext.captureScreenshot': command(schemas.CaptureScreenshot, (session, params) =>
      captureScreenshot(session.getNavigable(params.context), params),
    ),

    'browsingContext.close': command(schemas.Close, async (session, { context, promptUnload }) => {
      const tab = session.getTopLevel(context);
      await session.state(Screencasts).finish(tab);
      await close(tab, promptUnload);
    }),

    'browsingContext.create': command(schemas.Create, create),

    /** https://w3c.github.io/webdriver-bidi/#command-browsingContext-getTree */
    'browsingContext.getTree': command(schemas.GetTree, async (session, { root, maxDepth }) => {
      const roots = root === undefined ? session.topLevels() : [session.getNavigable(root)];
      return { contexts: await Promise.all(roots.map((navigable) => navigableInfo(navigable, maxDepth))) };
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-browsingContext-handleUserPrompt */
    'browsingContext.handleUserPrompt': command(schemas.HandleUserPrompt, (session, params) =>
      answerPrompt(session.getNavigable(params.context), params.accept ?? true, params.userText),
    ),

    'browsingContext.locateNodes': command(schemas.LocateNodes, (session, params) =>
      inUtilityRealm(session.getNavigable(params.context), (realm) => locateNodes(realm, params)),
    ),

    'browsingContext.navigate': command(schemas.Navigate, (session, { context, url, wait }) =>
      navigate(session.getNavigable(context), url, wait),
    ),

    'browsingContext.print': command(schemas.Print, (session, params) =>
      print(session.getNavigable(params.context), params),
    ),

    'browsingContext.reload': command(schemas.Reload, (session, { context, ignoreCache, wait }) =>
      reload(session.getNavigable(context), ignoreCache, wait),
    ),

    'browsingContext.startScreencast': command(schemas.StartScreencast, (session, params) =>
      session.state(Screencasts).start(params),
    ),

    'browsingContext.stopScreencast': command(schemas.StopScreencast, (session, { screencast }) =>
      session.state(Screencasts).stop(screencast),
    ),

    'browsingContext.traverseHistory': command(schemas.TraverseHistory, (session, { context, delta }) =>
      traverseHistory(session.getTopLevel(context), delta),
    ),
  },

  start(session) {
    const { hooks, events } = session;
    const announce = (navigable: Navigable): void =>
      events.emit('browsingContext.contextCreated', navigable, () => navigableInfo(navigable, 0));

    hooks.on('navigableCreated', announce);
    hooks.on('navigableDestroyed', (navigable) =>
      events.emit('browsingContext.contextDestroyed', navigable, () => navigableInfo(navigable)),
    );
    hooks.on('subscribed', (isNew) => {
      for (const tab of session.topLevels()) {
        if (isNew('browsingContext.contextCreated', tab)) for (const navigable of tab.tree()) announce(navigable);
      }
    });
    hooks.on('navigation', (navigable, { name, navigation, url }) => {
      if (name === 'requested' || name === 'download') return;
      events.emit(`browsingContext.${name}`, navigable, () => {
        const info = navigationInfo(navigable, navigation, url);
        return name === 'historyUpdated' ? { ...info, navigation: undefined } : info;
      });
    });
    hooks.on('targetAttached', (target) => {
      if (target.kind === 'page') watchPrompts(target);
    });
    watchNavigationRequests(session);
    watchDownloads(session);
  },
} satisfies Module;
