import { z } from 'zod';
import type { Navigable } from '../../mapper/index.ts';
import { callForNodes, callInFrame } from '../call.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { childWindow } from '../page/find.page.ts';
import { windowName } from '../page/window.page.ts';
import { ELEMENT_KEY, Reference } from '../references.ts';
import type { ClassicSession } from '../session.ts';

/** Pages of the browser itself that CDP lists as tabs. */
const NO_WINDOW = /^devtools:/;

const handles = ({ mapper }: ClassicSession): string[] =>
  mapper.session.topLevels().flatMap(({ id, url }) => (NO_WINDOW.test(url) ? [] : id));

/** chromedriver also switches to a window by its `window.name`. */
async function windowNamed(session: ClassicSession, name: string): Promise<Navigable | undefined> {
  const tabs = handles(session).map((handle) => session.mapper.session.getNavigable(handle));
  const names = await Promise.all(tabs.map((tab) => tab.target.unlessBlocked(callInFrame(tab, windowName))));
  return tabs[names.indexOf(name)];
}

const FrameId = z.union([z.null(), z.int().min(0).max(0xffff), z.object({ [ELEMENT_KEY]: z.string() })]);

export const contextEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#get-window-handle */
  'GET /window': (session) => session.tab.id,

  /** https://w3c.github.io/webdriver/#close-window */
  'DELETE /window': async (session) => {
    const { tab } = session;
    await session.handlePrompts(tab);
    await session.mapper.run('browsingContext.close', { context: tab.id });
    const left = handles(session);
    session.closedLastWindow = left.length === 0;
    return left;
  },

  /** https://w3c.github.io/webdriver/#switch-to-window */
  'POST /window': withBody(z.object({ handle: z.string() }), async (session, { handle }) => {
    const tab = session.mapper.session.navigables.get(handle) ?? (await windowNamed(session, handle));
    if (!tab || tab.parent) throw new ClassicError('no such window', `No window has the handle "${handle}"`);
    session.current = tab;
    await session.activate(tab);
  }),

  /** https://w3c.github.io/webdriver/#get-window-handles */
  'GET /window/handles': handles,

  /** https://w3c.github.io/webdriver/#new-window */
  'POST /window/new': withBody(z.object({ type: z.string().nullish() }), async (session, { type }) => {
    const { tab } = session;
    await session.handlePrompts(tab);
    const kind = type === 'window' ? 'window' : 'tab';
    const { context } = await session.mapper.run('browsingContext.create', {
      type: kind,
      referenceContext: tab.id,
      background: true,
    });
    return { handle: context, type: kind };
  }),

  /** https://w3c.github.io/webdriver/#switch-to-frame */
  'POST /frame': withBody(z.object({ id: FrameId }), async (session, { id }) => {
    if (id === null) {
      await session.handlePrompts(session.tab);
      session.current = session.tab;
      return;
    }
    const { frame } = session;
    const child = typeof id === 'number' ? id : new Reference(id[ELEMENT_KEY]);
    const found = await session.read(frame, () => callForNodes(frame, childWindow, child));
    const navigable = found.type === 'window' ? frame.session.navigables.get(found.value.context) : undefined;
    if (!navigable) throw new ClassicError('no such frame', 'The frame has been closed');
    session.current = navigable;
  }),

  /** https://w3c.github.io/webdriver/#switch-to-parent-frame */
  'POST /frame/parent': async (session) => {
    const parent = session.current?.parent ?? session.tab;
    if (parent.lifetime.ended) throw new ClassicError('no such window', 'The parent frame has been closed');
    await session.handlePrompts(parent);
    session.current = parent;
  },
};
