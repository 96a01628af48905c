import type { Protocol } from 'devtools-protocol';
import { inHiddenPage } from '../../../cdp/hidden-page.ts';
import { callExpression } from '../../../common/page-source.ts';
import type { Session, Target } from '../../model/objects.ts';
import { callInTarget } from '../../model/page-function.ts';
import { ALL_TARGETS, effect, scopedSetting } from '../../model/settings.ts';
import { locale } from './region.ts';
import { overrideUserAgent, readClientHints } from './user-agent.page.ts';

type ClientHints = Protocol.Emulation.UserAgentMetadata;

export const userAgent = scopedSetting<string>();
export const clientHints = scopedSetting<Partial<ClientHints>>();

/**
 * The browser's own client hints. Chromium blanks them when the user agent is overridden and takes no partial
 * set, while the specs keep all that is not overridden. CDP does not tell them, so a page is asked, once.
 */
export class OwnClientHints {
  value: ClientHints | undefined;
  readonly #session: Session;
  #loading: Promise<void> | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  load(): Promise<void> {
    this.#loading ??= inHiddenPage(this.#session.browser.connection, async (page) => {
      // Only a secure page has client hints. We answer its request ourselves, so nothing reaches the network.
      page.on('Fetch.requestPaused', ({ requestId }) =>
        page.post('Fetch.fulfillRequest', { requestId, responseCode: 200, body: btoa('<!doctype html>') }),
      );
      await page.send('Fetch.enable', {});
      await page.send('Page.navigate', { url: 'https://bidi-mapper.invalid/' });
      this.value = await callInTarget(page, readClientHints);
    }).catch((error: unknown) => this.#session.options.logger.debug({ err: error }, 'The client hints are unknown'));
    return this.#loading;
  }
}

const BLANK_HINTS: ClientHints = { platform: '', platformVersion: '', architecture: '', model: '', mobile: false };

export const userAgentOverride = effect<Protocol.Emulation.SetUserAgentOverrideRequest>({
  targets: ALL_TARGETS,
  compute(target) {
    const { session } = target;
    const [agent, hints, acceptLanguage] = [
      target.setting(userAgent),
      target.setting(clientHints),
      target.setting(locale.setting),
    ];
    // To CDP an empty user agent is the browser's own.
    if (agent === undefined && !hints) return acceptLanguage ? { userAgent: '', acceptLanguage } : undefined;
    return {
      userAgent: agent ?? session.browser.version.userAgent,
      acceptLanguage,
      // BiDi has no other way to set `navigator.platform`. https://github.com/w3c/webdriver-bidi/issues/1065
      platform: hints?.platform,
      userAgentMetadata: { ...BLANK_HINTS, ...session.state(OwnClientHints).value, ...hints },
    };
  },
  apply(target, override = { userAgent: '' }, previous) {
    if (override.userAgent || previous?.userAgent) patchWorker(target);
    return target.send('Emulation.setUserAgentOverride', override);
  },
});

/** In these workers Chromium overrides the header, but not `navigator.userAgent`. */
function patchWorker(target: Target): void {
  if (target.kind !== 'shared_worker' && target.kind !== 'service_worker') return;
  const expression = callExpression(overrideUserAgent, target.setting(userAgent) ?? '');
  target.cdp.post('Runtime.evaluate', { expression, silent: true });
}

/** A service worker that is started again has a new realm in the same target. */
export function watchWorker(target: Target): void {
  target.cdp.on('Inspector.targetReloadedAfterCrash', () => target.setting(userAgent) && patchWorker(target));
}
