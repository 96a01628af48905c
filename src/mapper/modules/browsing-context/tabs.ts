import type { BrowsingContext } from 'webdriver-bidi-protocol';
import { BidiError } from '../../../bidi/errors.ts';
import type { Navigable } from '../../model/navigable.ts';
import type { Session } from '../../model/session.ts';

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-create */
export async function create(
  session: Session,
  params: BrowsingContext.CreateParameters,
): Promise<BrowsingContext.CreateResult> {
  const reference = params.referenceContext === undefined ? undefined : session.getTopLevel(params.referenceContext);
  const userContext =
    params.userContext === undefined
      ? (reference?.userContext ?? session.defaultUserContext)
      : session.getUserContext(params.userContext);
  // Chromium opens a tab in the window that was active last.
  if (params.type === 'tab' && reference?.userContext === userContext && !params.background) {
    session.cdp.post('Target.activateTarget', { targetId: reference.id });
  }
  const { targetId } = await userContext.lifetime.guard(
    session.cdp.send('Target.createTarget', {
      url: 'about:blank',
      browserContextId: userContext.browserContextId,
      // Unlike leaving it out, `false` fails in a user context that has no window yet.
      newWindow: params.type === 'window' || undefined,
      background: params.background,
    }),
  );
  // The browser attaches a new target before it replies.
  const tab = session.navigables.get(targetId);
  if (!tab) throw new BidiError('unknown error', 'The new tab closed at once');
  if (!params.background) session.activeTab = tab;
  await tab.target.ready;
  await session.events.flushed(tab);
  return { context: tab.id, userContext: userContext.id };
}

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-close */
export function close(tab: Navigable, promptUnload = false): Promise<void> {
  const { session } = tab;
  const request = (): void => {
    if (promptUnload && !tab.target.crashed) tab.target.cdp.post('Page.close');
    else session.cdp.post('Target.closeTarget', { targetId: tab.id });
  };
  return new Promise((resolve) => {
    const watch = tab.lifetime.child();
    watch.own(() => resolve());
    // Chromium asks the active document to close, and forgets it if another one commits first.
    watch.own(
      tab.hooks.on('navigation', ({ name }) => {
        if (name === 'navigationCommitted' || name === 'navigationFailed') request();
      }),
    );
    watch.own(
      session.hooks.on('promptClosed', ({ navigable, type }, accepted) => {
        if (promptUnload && navigable.top === tab && type === 'beforeunload' && !accepted)
          watch.end(new Error('The tab stays'));
      }),
    );
    request();
  });
}
