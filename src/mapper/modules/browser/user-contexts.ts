import type { z } from 'zod';
import { BidiError, invalidArgument, unsupportedOperation } from '../../../bidi/errors.ts';
import type { CreateUserContext } from '../../../bidi/schemas/browser.ts';
import type { Session } from '../../model/objects.ts';
import { promptBehavior } from '../../model/prompts.ts';
import { proxyRules } from '../../proxy.ts';
import { acceptInsecureCerts, applyToBrowser } from './certificates.ts';

/** https://w3c.github.io/webdriver-bidi/#command-browser-createUserContext */
export async function createUserContext(
  session: Session,
  params: z.infer<typeof CreateUserContext>,
): Promise<{ userContext: string }> {
  const { proxy } = params;
  if (proxy && proxy.proxyType !== 'direct' && proxy.proxyType !== 'manual' && proxy.proxyType !== 'system') {
    throw unsupportedOperation(
      `Chromium takes a proxy of type ${proxy.proxyType} only for the whole browser, as a capability`,
    );
  }
  const { browserContextId } = await session.cdp.send('Target.createBrowserContext', {
    disposeOnDetach: true,
    ...(proxy && proxy.proxyType !== 'system' ? proxyRules(proxy) : {}),
  });
  const userContext = session.addUserContext(browserContextId);
  session.settings.store(promptBehavior, userContext, params.unhandledPromptBehavior);
  if (params.acceptInsecureCerts !== undefined) {
    session.settings.store(acceptInsecureCerts, userContext, params.acceptInsecureCerts);
    await applyToBrowser(session).catch(async (error: unknown) => {
      await removeUserContext(session, { userContext: userContext.id });
      throw error;
    });
  }
  return { userContext: userContext.id };
}

/** https://w3c.github.io/webdriver-bidi/#command-browser-removeUserContext */
export async function removeUserContext(session: Session, params: { userContext: string }): Promise<void> {
  const userContext = session.getUserContext(params.userContext);
  const { browserContextId, lifetime } = userContext;
  if (browserContextId === undefined || userContext === session.defaultUserContext)
    throw invalidArgument('The default user context cannot be removed');
  const tabs = session.topLevels().filter((tab) => tab.userContext === userContext);
  // A second removal must not find it while the browser is still closing its tabs.
  session.userContexts.delete(userContext.id);
  try {
    await session.cdp.send('Target.disposeBrowserContext', { browserContextId });
  } finally {
    for (const tab of tabs) tab.destroy();
    lifetime.end(new BidiError('no such user context', `The user context ${userContext.id} was removed`));
  }
  await applyToBrowser(session);
  for (const tab of tabs) await session.events.flushed(tab);
}
