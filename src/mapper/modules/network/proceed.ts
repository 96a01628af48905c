import type { Protocol } from 'devtools-protocol';
import { CdpError } from '../../../cdp/errors.ts';
import { ignoreGone } from '../../model/gone.ts';
import type { Target } from '../../model/objects.ts';
import { isOffline } from './conditions.ts';
import { extraHeaders } from './extra-headers.ts';
import { fromCdpHeaders, fromUtf8Headers, type Header, lastOfEach, toFetchHeaders, without } from './headers.ts';
import type { Pause } from './request-tracker.ts';

type Changes = Omit<Protocol.Fetch.ContinueRequestRequest, 'requestId' | 'headers'> & { headers?: Header[] };

function withExtraHeaders(target: Target, { request, resourceType }: Pause['event']): Header[] | undefined {
  const extra = target.setting(extraHeaders);
  if (!extra) return undefined;
  // Omit `Cookie`: if we pass it, Chromium sends the same value on every redirect instead of reading the cookie jar.
  const own = without(fromUtf8Headers(fromCdpHeaders(request.headers)), 'cookie');
  // Chrome 150 fails a redirected navigation to which we hand back its own `Origin: null`.
  const refused =
    resourceType === 'Document' &&
    request.headers.Origin === 'null' &&
    !target.session.browser.abilities.has('nullOrigin');
  return lastOfEach([...(refused ? without(own, 'origin') : own), ...extra]);
}

/** Sends a request that was paused before it went out, with the settings of its target and the client's `changes`. */
export function sendRequest(target: Target, { event }: Pause, changes: Changes = {}): Promise<unknown> {
  const { requestId, request } = event;
  if (isOffline(target) && (changes.url ?? request.url).startsWith('http')) {
    return target.send('Fetch.failRequest', { requestId, errorReason: 'InternetDisconnected' });
  }
  const headers = changes.headers ?? withExtraHeaders(target, event);
  return target.send('Fetch.continueRequest', { requestId, ...changes, headers: headers && toFetchHeaders(headers) });
}

/** Lets a paused request go on as if no intercept had matched. */
export function proceed(target: Target, pause: Pause): Promise<unknown> {
  const { requestId } = pause.event;
  if (pause.phase === 'beforeRequestSent') return sendRequest(target, pause);
  if (pause.phase === 'responseStarted') return target.send('Fetch.continueRequest', { requestId });
  return target.send('Fetch.continueWithAuth', { requestId, authChallengeResponse: { response: 'Default' } });
}

/** For the `catch` of a call that Chromium may turn down, such as one about a request that the page has cancelled. */
export const ignoreRefusal = (error: unknown): undefined => (error instanceof CdpError ? undefined : ignoreGone(error));

/** Like `proceed`, where nobody waits. */
export function resume(target: Target, pause: Pause): void {
  const { lifetime, browser, reportError } = target.session;
  // The pages of an ended session are about to close, and what the client held must not reach the server first.
  if (lifetime.ended && (browser.launched || browser.whole)) {
    target.cdp.post('Fetch.failRequest', { requestId: pause.event.requestId, errorReason: 'Aborted' });
  } else proceed(target, pause).catch(ignoreRefusal).catch(reportError);
}
