import type { Protocol } from 'devtools-protocol';
import type { Target } from '../../model/target.ts';
import { extraHeaders, needsFetch } from './extra-headers.ts';
import { fromCdpHeaders, fromUtf8Headers, lastOfEach, toFetchHeaders } from './headers.ts';
import { allowExtra, ownQuestion, permission, preflightFor } from './preflights.ts';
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
  return { headers: toFetchHeaders(lastOfEach([...fromUtf8Headers(fromCdpHeaders(request.headers)), ...extra])) };
}

/** Lets a paused request go on as if no intercept had matched. */
export function proceed(target: Target, { phase, event }: Pause): Promise<unknown> {
  const { requestId, request, responseStatusCode: responseCode, responseHeaders = [] } = event;
  if (phase === 'authRequired') {
    return target.send('Fetch.continueWithAuth', { requestId, authChallengeResponse: { response: 'Default' } });
  }
  const preflight = preflightFor(request, target.setting(extraHeaders));
  if (phase === 'beforeRequestSent') {
    return preflight?.needless
      ? target.send('Fetch.fulfillRequest', { requestId, responseCode: 204, responseHeaders: permission(preflight) })
      : target.send('Fetch.continueRequest', { requestId, ...extraHeaderChanges(target, request) });
  }
  if (!preflight || responseCode === undefined) return target.send('Fetch.continueRequest', { requestId });
  return target.send('Fetch.continueResponse', {
    requestId,
    responseCode,
    responsePhrase: event.responseStatusText || 'Unknown',
    responseHeaders: [...responseHeaders, allowExtra(preflight)],
  });
}

/** Like `proceed`, where nobody waits. It fails if the page has cancelled the request meanwhile. */
export function resume(target: Target, pause: Pause): void {
  proceed(target, pause).catch(() => {});
}
