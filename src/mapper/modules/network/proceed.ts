import type { Protocol } from 'devtools-protocol';
import type { Target } from '../../model/target.ts';
import { extraHeaders, needsFetch } from './extra-headers.ts';
import { fromCdpHeaders, fromUtf8Headers, lastOfEach, toFetchHeaders, without } from './headers.ts';
import { allowExtra, isPreflight, ownQuestion, permission, preflightFor } from './preflights.ts';
import type { Pause } from './request-tracker.ts';

/** What a paused request must go on with for the sake of the extra headers. */
export function extraHeaderChanges(
  target: Target,
  request: Protocol.Network.Request,
): Pick<Protocol.Fetch.ContinueRequestRequest, 'headers' | 'interceptResponse'> {
  const extra = target.setting(extraHeaders);
  const preflight = preflightFor(request, extra);
  if (preflight) return { headers: toFetchHeaders(ownQuestion(preflight)), interceptResponse: true };
  if (!extra?.some(needsFetch)) return {};
  // Left out, the stored cookies are chosen anew for each redirect.
  const own = without(fromUtf8Headers(fromCdpHeaders(request.headers)), 'cookie');
  return { headers: toFetchHeaders(lastOfEach([...own, ...extra])) };
}

/** Lets a paused request go on as if no intercept had matched. */
export function proceed(target: Target, { phase, event }: Pause): Promise<unknown> {
  const { requestId, request, responseStatusCode: responseCode, responseHeaders = [] } = event;
  if (phase === 'authRequired') {
    return target.send('Fetch.continueWithAuth', { requestId, authChallengeResponse: { response: 'Default' } });
  }
  const extra = target.setting(extraHeaders);
  if (phase === 'beforeRequestSent') {
    const preflight = preflightFor(request, extra);
    return extra && preflight?.needless
      ? target.send('Fetch.fulfillRequest', {
          requestId,
          responseCode: 204,
          responseHeaders: permission(preflight, extra),
        })
      : target.send('Fetch.continueRequest', { requestId, ...extraHeaderChanges(target, request) });
  }
  if (!extra || !isPreflight(request) || responseCode === undefined) {
    return target.send('Fetch.continueRequest', { requestId });
  }
  return target.send('Fetch.continueResponse', {
    requestId,
    responseCode,
    responsePhrase: event.responseStatusText || 'Unknown',
    responseHeaders: [...responseHeaders, allowExtra(extra)],
  });
}

/** Like `proceed`, where nobody waits. It fails if the page has cancelled the request meanwhile. */
export function resume(target: Target, pause: Pause): void {
  proceed(target, pause).catch(() => {});
}
