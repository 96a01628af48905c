import { inHiddenPage } from '../../../cdp/hidden-page.ts';
import type { Session } from '../../model/objects.ts';
import { callInTarget } from '../../model/page-function.ts';
import { setDeveloperMode } from './settings.page.ts';

/** Runs a function on chrome://extensions. A `PageError` means that the browser, or its policy, does not allow it. */
export function onSettingsPage<T>(
  session: Session,
  pageFunction: (argument: T) => Promise<unknown>,
  argument: T,
): Promise<unknown> {
  return inHiddenPage(session.browser.connection, async (page) => {
    await page.send('Page.navigate', { url: 'chrome://extensions' });
    return callInTarget(page, pageFunction, argument);
  });
}

/**
 * Without developer mode, Chromium disables an unpacked extension when it is reloaded, as by `chrome.runtime.reload()`.
 * This turns the mode on for the rest of the session.
 */
export class DeveloperMode {
  readonly #session: Session;
  #on = false;

  constructor(session: Session) {
    this.#session = session;
  }

  async turnOn(): Promise<void> {
    if (this.#on) return;
    const session = this.#session;
    const wasOn = await onSettingsPage(session, setDeveloperMode, true);
    if (!wasOn && !session.browser.launched) session.undo.add(() => onSettingsPage(session, setDeveloperMode, false));
    this.#on = true;
  }
}
