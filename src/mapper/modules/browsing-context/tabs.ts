import type { BrowsingContext } from 'webdriver-bidi-protocol';
import { BidiError } from '../../../bidi/errors.ts';
import { targetsReported } from '../../../cdp/hidden-page.ts';
import type { Navigable, Session } from '../../model/objects.ts';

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
      // Chromium refuses `newWindow: false` in a user context that has no window yet, so it is left out.
      newWindow: params.type === 'window' || undefined,
      background: params.background,
    }),
  );
  // The browser attaches a new target before it replies.
  await targetsReported(session.browser.connection);
  const tab = session.navigables.get(targetId);
  if (!tab) throw new BidiError('unknown error', 'The new tab closed at once');
  if (!params.background) session.activeTab = tab;
  await tab.target.ready;
  await session.events.flushed(tab);
  return { context: tab.id, userContext: userContext.id };
}

/**
 * Chromium asks the active document to close, and forgets it if another one commits first. The browser's side
 * of a commit has no event, so the request is repeated as the page loads, and after this long in any case.
 */
const REPEAT_CLOSE_MS = 500;

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-close */
export function close(tab: Navigable, promptUnload = false): Promise<void> {
  const { session } = tab;
  const closing = tab.lifetime.child();
  let cancelRepeat: (() => void) | undefined;
  const request = (): void => {
    cancelRepeat?.();
    cancelRepeat = closing.setTimeout(request, REPEAT_CLOSE_MS);
    if (!promptUnload || tab.target.crashed) session.cdp.post('Target.closeTarget', { targetId: tab.id });
    else if (!tab.prompt) tab.target.cdp.post('Page.close');
  };
  closing.own(tab.hooks.on('navigation', ({ name }) => name !== 'navigationStarted' && !promptUnload && request()));
  closing.own(
    session.hooks.on('promptClosed', ({ navigable, type }, accepted) => {
      if (!promptUnload || navigable.top !== tab || type !== 'beforeunload') return;
      if (accepted) promptUnload = false;
      else closing.end(new Error('The page was asked to stay'));
    }),
  );
  request();
  return new Promise((resolve) => closing.own(() => resolve()));
}
