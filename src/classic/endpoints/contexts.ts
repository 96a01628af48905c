import { z } from 'zod';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import type { ClassicSession } from '../session.ts';

const handles = ({ mapper }: ClassicSession): string[] => mapper.session.topLevels().map(({ id }) => id);

async function windowRect({ mapper, tab }: ClassicSession): Promise<object> {
  const windowId = Number(await tab.clientWindow);
  const { bounds } = await mapper.session.cdp.send('Browser.getWindowBounds', { windowId });
  return { x: bounds.left, y: bounds.top, width: bounds.width, height: bounds.height };
}

const Length = z.int32().min(0).nullish();
const Rect = z.object({ x: z.int32().nullish(), y: z.int32().nullish(), width: Length, height: Length });

export const contextEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#get-window-handle */
  'GET /window': (session) => session.tab.id,

  /** https://w3c.github.io/webdriver/#close-window */
  'DELETE /window': async (session) => {
    await session.mapper.execute('browsingContext.close', { context: session.tab.id });
    const left = handles(session);
    if (left.length === 0) await session.options.endSession?.();
    return left;
  },

  /** https://w3c.github.io/webdriver/#switch-to-window */
  'POST /window': withBody(z.object({ handle: z.string() }), async (session, { handle }) => {
    const tab = session.mapper.session.navigables.get(handle);
    if (!tab || tab.parent) throw new ClassicError('no such window', `No window has the handle "${handle}"`);
    session.current = tab;
    await session.mapper.execute('browsingContext.activate', { context: tab.id });
  }),

  /** https://w3c.github.io/webdriver/#get-window-handles */
  'GET /window/handles': handles,

  /** https://w3c.github.io/webdriver/#switch-to-frame */
  'POST /frame': withBody(z.object({ id: z.null() }), (session) => {
    session.current = session.tab;
  }),

  /** https://w3c.github.io/webdriver/#get-window-rect */
  'GET /window/rect': windowRect,

  /** https://w3c.github.io/webdriver/#set-window-rect */
  'POST /window/rect': withBody(Rect, async (session, rect) => {
    const given = Object.fromEntries(Object.entries(rect).filter(([, value]) => value !== null));
    const clientWindow = await session.tab.clientWindow;
    await session.mapper.execute('browser.setClientWindowState', { clientWindow, state: 'normal', ...given });
    return windowRect(session);
  }),
};
