import type { Network } from 'webdriver-bidi-protocol';
import type { Session } from '../../model/session.ts';
import { ALL_TARGETS, scopedSetting, scopeOf } from '../../model/settings.ts';
import { cannotSend, type Header, isAscii, lastOfEach, requestHeader } from './headers.ts';

/** `Network.setExtraHTTPHeaders` would mangle these, or fail the request. */
const onlyByFetch = ([name, value]: Header): boolean => /^sec-/i.test(name) || !isAscii(value);

/** The browser puts its own value over these, always or after a redirect. */
export const needsFetch = (header: Header): boolean =>
  onlyByFetch(header) || /^(accept|cookie|referer|user-agent)$/i.test(header[0]);

export const extraHeaders = scopedSetting<Header[]>({
  resolve: (lists) => lastOfEach(lists.flat()),
  targets: ALL_TARGETS,
  apply: (target, headers = []) =>
    target.send('Network.setExtraHTTPHeaders', {
      headers: Object.fromEntries(headers.filter((header) => !onlyByFetch(header))),
    }),
});

/** https://w3c.github.io/webdriver-bidi/#command-network-setExtraHeaders */
export function setExtraHeaders(session: Session, params: Network.SetExtraHeadersParameters): Promise<void> {
  const scope = scopeOf(session, params);
  const headers = lastOfEach(params.headers.map(requestHeader));
  for (const [name, value] of headers) {
    if (/^sec-fetch-/i.test(name)) throw cannotSend(name, 'the network stack overwrites it');
    if (/^referer$/i.test(name) && !(/^https?:/i.test(value) && URL.canParse(value))) {
      throw cannotSend(name, 'its value is not an HTTP URL');
    }
  }
  return session.settings.set(extraHeaders, scope, headers.length > 0 ? headers : null);
}
