import type { BrowsingContext } from 'webdriver-bidi-protocol';
import { Print } from '../../bidi/schemas/browsing-context.ts';
import type { Navigable } from '../../mapper/index.ts';
import { callInFrame } from '../call.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { showForScreenshot } from '../page/hit-test.page.ts';
import { Reference } from '../references.ts';
import type { ClassicSession } from '../session.ts';

async function screenshot(
  session: ClassicSession,
  frame: Navigable,
  clip?: BrowsingContext.ClipRectangle,
): Promise<string> {
  // A popup may have taken the front, and a tab behind it draws nothing.
  await session.activate(frame.top);
  return (await session.mapper.run('browsingContext.captureScreenshot', { context: frame.id, clip })).data;
}

export const captureEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#take-screenshot */
  'GET /screenshot': (session) => session.read(session.tab, () => screenshot(session, session.tab)),

  /** https://w3c.github.io/webdriver/#take-element-screenshot */
  'GET /element/:id/screenshot': (session, _body, sharedId) => {
    const { frame } = session;
    return session.read(frame, async () => {
      await callInFrame(frame, showForScreenshot, new Reference(sharedId));
      return screenshot(session, frame, { type: 'element', element: { sharedId } });
    });
  },

  /** https://w3c.github.io/webdriver/#print-page */
  'POST /print': withBody(Print.omit({ context: true }), (session, params) =>
    session.read(
      session.tab,
      async () => (await session.mapper.run('browsingContext.print', { ...params, context: session.tab.id })).data,
    ),
  ),
};
