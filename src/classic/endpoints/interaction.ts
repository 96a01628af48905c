import { randomUUID } from 'node:crypto';
import { access } from 'node:fs/promises';
import { resolve } from 'node:path';
import { z } from 'zod';
import {
  type Action,
  frameOffset,
  InputState,
  type Navigable,
  painted,
  type Point,
  RealmGoneError,
  setFiles,
  spansProcesses,
} from '../../mapper/index.ts';
import { callInFrame } from '../call.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { checkFrameIsHit, type ClickPoint, prepareClick } from '../page/click.page.ts';
import { clearElement, prepareKeys } from '../page/edit.page.ts';
import { Reference } from '../references.ts';
import type { ClassicSession } from '../session.ts';
import { retrying } from '../timers.ts';
import { actionsForText } from '../typing.ts';

/** Suites written for chromedriver count on an overlay getting this long to fade. */
const OVERLAY_PATIENCE_MS = 1000;

/** Runs `prepare` until the element is interactable. Gives `undefined` if the page opened a prompt or left meanwhile. */
function whenInteractable<T>(session: ClassicSession, prepare: () => Promise<T>): Promise<T | undefined> {
  const { frame } = session;
  const patience = {
    'element not interactable': session.timeouts.implicit,
    'element click intercepted': OVERLAY_PATIENCE_MS,
  };
  return retrying(session.command.lifetime, patience, () => session.act(frame, prepare)).catch((error: unknown) => {
    if (error instanceof RealmGoneError) return undefined;
    throw error;
  });
}

/** Input may close the frame that it is sent to; that is no failure. */
function unlessClosed(frame: Navigable, input: Promise<void>): Promise<void> {
  return input.catch((error: unknown) => {
    if (!frame.lifetime.ended) throw error;
  });
}

async function findClickPoint(frame: Navigable, element: Reference): Promise<ClickPoint | null> {
  const point = await callInFrame(frame, prepareClick, element);
  if (!point) return null;
  if ((point.scrolled || frame.parent) && spansProcesses(frame.top)) await painted(frame);
  if (frame.parent) await checkAncestors(frame, point);
  return point;
}

/** Checks that nothing in the documents around the frame covers the point. */
async function checkAncestors(frame: Navigable, { x, y }: Point): Promise<void> {
  const own = await frameOffset(frame);
  for (let child = frame; child.parent; child = child.parent) {
    const { parent } = child;
    const [{ backendNodeId }, offset] = await Promise.all([
      parent.target.send('DOM.getFrameOwner', { frameId: child.id }),
      frameOffset(parent),
    ]);
    const owner = Reference.to(parent, backendNodeId);
    await callInFrame(parent, checkFrameIsHit, owner, x + own.x - offset.x, y + own.y - offset.y);
  }
}

async function upload(frame: Navigable, id: string, text: string, multiple: boolean): Promise<void> {
  if (text === '') throw new ClassicError('invalid argument', 'body.text: expected the path of a file, got ""');
  const paths = text.split('\n').map((path) => resolve(path.trim()));
  if (paths.length > 1 && !multiple) throw new ClassicError('invalid argument', 'The input takes only one file');
  for (const path of paths) {
    // In this order, a client that may not use a path does not learn whether it exists.
    await frame.session.options.files.check(path);
    await access(path).catch(() => {
      throw new ClassicError('invalid argument', `File not found: ${path}`);
    });
  }
  await setFiles(frame, id, paths, multiple);
}

export const interactionEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#element-click */
  'POST /element/:id/click': async (session, _body, id) => {
    const { frame } = session;
    const point = await whenInteractable(session, () => findClickPoint(frame, new Reference(id)));
    if (point) {
      const actions: Action[] = [
        { type: 'pointerMove', x: point.x, y: point.y },
        { type: 'pointerDown', button: 0 },
        { type: 'pointerUp', button: 0 },
      ];
      const sequence = { type: 'pointer', id: randomUUID(), actions } as const;
      await unlessClosed(frame, InputState.of(frame).performOnce(frame, sequence, { viewport: point.viewport }));
    }
    await session.settle(frame);
    await session.loaded(frame);
  },

  /** https://w3c.github.io/webdriver/#element-clear */
  'POST /element/:id/clear': async (session, _body, id) => {
    await whenInteractable(session, () => callInFrame(session.frame, clearElement, new Reference(id)));
  },

  /** https://w3c.github.io/webdriver/#element-send-keys */
  'POST /element/:id/value': withBody(z.object({ text: z.string() }), async (session, { text }, id) => {
    const { frame } = session;
    const strict = session.options.strictFileInteractability ?? false;
    const target = await whenInteractable(session, () =>
      callInFrame(frame, prepareKeys, new Reference(id), text, strict),
    );
    if (target?.kind === 'file') await upload(frame, id, text, target.multiple);
    else if (target?.kind === 'keys') {
      const sequence = { type: 'key', id: randomUUID(), actions: actionsForText(text) } as const;
      // Keys go to the tab's focus, and a modifier must come up again even if the frame is gone by then.
      await unlessClosed(frame, InputState.of(frame).performOnce(frame.top, sequence));
    }
    await session.settle(frame);
  }),
};
