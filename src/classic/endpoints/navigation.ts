import { z } from 'zod';
import { BidiError } from '../../bidi/errors.ts';
import { quote } from '../../bidi/parse.ts';
import { NOT_LOADED } from '../../mapper/index.ts';
import { callInFrame } from '../call.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { documentTitle, pageSource, redirectDelay } from '../page/state.page.ts';
import type { ClassicSession } from '../session.ts';

/** The page went elsewhere, stayed where it was, or had nowhere to go. None of these is an error in classic. */
const NO_FAILURE = /^(navigation canceled|the prompt to unload was dismissed|net::ERR_ABORTED)/;

/** As with HTTP redirects. */
const MAX_REFRESHES = 20;
/** The spec follows a refresh of up to a second. Chromium may refuse one without a word. */
const REFRESH_PATIENCE_MS = 2000;

/** Starts a navigation of the current tab, and waits as the page load strategy asks. */
async function go(session: ClassicSession, start: (context: string) => Promise<unknown>): Promise<void> {
  const { tab } = session;
  await session.handlePrompts(tab);
  session.current = tab;
  const began = performance.now();
  const starting = tab.session.lifetime.wait<unknown>((resolve, reject) => {
    start(tab.id).catch(checkFailure).then(resolve, reject);
    if (session.options.pageLoadStrategy !== 'none') return undefined;
    return tab.hooks.on('navigation', ({ name }) => name === 'navigationStarted' && resolve(undefined));
  });
  await session.loaded(tab, starting, began);
}

const traverse = (session: ClassicSession, delta: number): Promise<void> =>
  go(session, (context) => session.mapper.run('browsingContext.traverseHistory', { context, delta }));

/** As in chromedriver, Refresh may end on an error page: suites refresh until their server is back. */
async function refresh(session: ClassicSession, context: string): Promise<void> {
  await session.mapper.run('browsingContext.reload', { context }).catch((error: unknown) => {
    if (!(error instanceof BidiError && error.message.startsWith(NOT_LOADED))) throw error;
  });
}

/** A page that leads elsewhere within a second is not the end of Navigate To. */
async function followRefreshes(session: ClassicSession): Promise<void> {
  const tab = session.current;
  if (!tab || session.options.pageLoadStrategy === 'none') return;
  for (let count = 0; count < MAX_REFRESHES && !tab.prompt && !tab.lifetime.ended; count++) {
    const { id } = tab.navigation;
    const delay = await tab.target.unlessBlocked(callInFrame(tab, redirectDelay));
    if (tab.navigation.id === id && delay !== undefined && delay <= 1) {
      await tab.lifetime.wait((resolve) => {
        return [
          tab.hooks.on('navigation', ({ name }) => /Started|Navigated/.test(name) && resolve()),
          tab.lifetime.setTimeout(resolve, REFRESH_PATIENCE_MS),
        ];
      });
    }
    if (tab.navigation.id === id) return;
    await session.loaded(tab);
  }
}

/** https://w3c.github.io/webdriver/#dfn-post-navigation-checks */
function checkFailure(error: unknown): void {
  if (!(error instanceof BidiError)) throw error;
  if (error.code === 'no such history entry' || NO_FAILURE.test(error.message)) return;
  // A challenge that nobody answers ends in Chromium's own page, where the spec wants success.
  if (error.message.startsWith('net::ERR_INVALID_AUTH_CREDENTIALS')) return;
  throw error.message.startsWith('net::ERR_CERT_') ? new ClassicError('insecure certificate', error.message) : error;
}

export const navigationEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#navigate-to */
  'POST /url': withBody(z.object({ url: z.string() }), async (session, { url }) => {
    // A closed window is reported first.
    if (session.tab && !URL.canParse(url)) {
      throw new ClassicError('invalid argument', `body.url: expected an absolute URL, got ${quote(url)}`);
    }
    if (new URL(url).protocol === 'javascript:') {
      throw new ClassicError('unknown error', 'A javascript: URL is an unsupported protocol; use Execute Script');
    }
    await go(session, (context) => session.mapper.run('browsingContext.navigate', { context, url }));
    await followRefreshes(session);
  }),

  /** https://w3c.github.io/webdriver/#get-current-url */
  'GET /url': (session) => session.read(session.tab, async () => session.tab.url),

  /** https://w3c.github.io/webdriver/#back */
  'POST /back': (session) => traverse(session, -1),

  /** https://w3c.github.io/webdriver/#forward */
  'POST /forward': (session) => traverse(session, 1),

  /** https://w3c.github.io/webdriver/#refresh */
  'POST /refresh': (session) => go(session, (context) => refresh(session, context)),

  /** https://w3c.github.io/webdriver/#get-title */
  'GET /title': (session) => session.read(session.tab, () => callInFrame(session.tab, documentTitle)),

  /** https://w3c.github.io/webdriver/#get-page-source */
  'GET /source': (session) => session.read(session.frame, () => callInFrame(session.frame, pageSource)),
};
