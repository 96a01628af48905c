import { z } from 'zod';
import { inUtilityRealm, type Navigable } from '../../mapper/index.ts';
import { callInFrame, callInRealm } from '../call.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { enterFullscreen, leaveFullscreen, windowChanged } from '../page/window.page.ts';
import type { ClassicSession } from '../session.ts';

type Rect = Record<'x' | 'y' | 'width' | 'height', number>;
type State = 'normal' | 'maximized' | 'minimized' | 'fullscreen';

/** A page under device emulation, or in a background tab, never hears of its window. */
const CHANGE_PATIENCE_MS = 500;

async function windowOf(tab: Navigable): Promise<{ state: State; rect: Rect }> {
  const { bounds } = await tab.session.cdp.send('Browser.getWindowForTarget', { targetId: tab.id });
  const { left: x = 0, top: y = 0, width = 0, height = 0, windowState: state = 'normal' } = bounds;
  return { state, rect: { x, y, width, height } };
}

/** A document may refuse to enter or leave full screen. */
function ignoreRefusal(error: unknown): void {
  if (!(error instanceof ClassicError && error.code === 'javascript error')) throw error;
}

/** Resolves with the new rectangle once the page can see it too. */
async function changeWindow(session: ClassicSession, state: State, wanted: Partial<Rect> = {}): Promise<Rect> {
  const { tab, mapper } = session;
  await session.handlePrompts(tab);
  const before = await windowOf(tab);
  const same = Object.entries(wanted).every(
    ([key, value]) => (value ?? before.rect[key as keyof Rect]) === before.rect[key as keyof Rect],
  );
  if (before.state === state && same) return before.rect;

  const clientWindow = await tab.clientWindow;
  if (before.state === 'fullscreen')
    await tab.target.unlessBlocked(callInFrame(tab, leaveFullscreen).catch(ignoreRefusal));
  if (state === 'fullscreen') {
    if (before.state === 'minimized')
      await mapper.run('browser.setClientWindowState', { clientWindow, state: 'normal' });
    const call = { main: enterFullscreen, args: [], userGesture: true };
    // Where the document may not go full screen, its window still can.
    await tab.target.unlessBlocked(inUtilityRealm(tab, (realm) => callInRealm(realm, call)).catch(ignoreRefusal));
  }
  await mapper.run('browser.setClientWindowState', { clientWindow, state, ...wanted });
  const { rect } = await windowOf(tab);
  const seen = callInFrame(tab, windowChanged, state === 'minimized', rect.width, rect.height);
  await tab.target.unlessBlocked(seen, CHANGE_PATIENCE_MS);
  return rect;
}

const pixels = (min: number) =>
  z
    .number()
    .min(min)
    .max(2 ** 31 - 1)
    .nullish()
    .transform((value) => (value == null ? undefined : Math.trunc(value)));

const WantedRect = z.object({ x: pixels(-(2 ** 31)), y: pixels(-(2 ** 31)), width: pixels(0), height: pixels(0) });

export const windowRectEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#get-window-rect */
  'GET /window/rect': async (session) => {
    await session.handlePrompts(session.tab);
    return (await windowOf(session.tab)).rect;
  },

  /** https://w3c.github.io/webdriver/#set-window-rect */
  'POST /window/rect': withBody(WantedRect, (session, rect) => changeWindow(session, 'normal', rect)),

  /** https://w3c.github.io/webdriver/#maximize-window */
  'POST /window/maximize': (session) => changeWindow(session, 'maximized'),

  /** https://w3c.github.io/webdriver/#minimize-window */
  'POST /window/minimize': (session) => changeWindow(session, 'minimized'),

  /** https://w3c.github.io/webdriver/#fullscreen-window */
  'POST /window/fullscreen': (session) => changeWindow(session, 'fullscreen'),
};
