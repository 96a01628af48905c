import { InputState, type Navigable, painted, placementOf, type Point, spansProcesses } from '../mapper/index.ts';
import { callInFrame } from './call.ts';
import { addClues } from './clues.ts';
import { ClassicError } from './errors.ts';
import { clickMissed, untilAtRest } from './page/click-guard.page.ts';
import { prepareClick, prepareFrame } from './page/click.page.ts';
import { cluesToClick } from './page/clues.page.ts';
import { Reference } from './references.ts';
import type { ClassicSession } from './session.ts';
import { unlessClosed, whenInteractable } from './waiting.ts';

/** How often a click is tried on an element that moves away from under it. */
const MAX_CLICKS = 4;
/** How long such an element gets to come to rest each time. Chromium's smooth scrolls take less. */
const REST_PATIENCE_MS = 2000;

/** https://w3c.github.io/webdriver/#element-click */
export async function click(session: ClassicSession, element: Reference): Promise<void> {
  const { frame } = session;
  for (let count = 1; ; count++) {
    const point = await whenInteractable(session, element, () => session.act(frame, () => aim(frame, element))).catch(
      (error: unknown) => addClues(error, frame, () => callInFrame(frame, cluesToClick, element)),
    );
    const [began, { documentId }] = [performance.now(), frame];
    if (point) await unlessClosed(frame, InputState.of(frame).click(point, session.options.touch ? 'touch' : 'mouse'));
    const [missed] = await Promise.all([point && hasMissed(frame), session.settle(frame)]);
    if (!missed) return session.loaded(frame, frame.documentId === documentId ? undefined : Promise.resolve(), began);
    if (count === MAX_CLICKS) {
      throw new ClassicError('element click intercepted', `The element moved away from under ${count} clicks`);
    }
    await Promise.all(
      lineage(frame).map((each) =>
        each.target.unlessBlocked(callInFrame(each, untilAtRest, REST_PATIENCE_MS), REST_PATIENCE_MS),
      ),
    );
  }
}

/** The frame and those around it. */
const lineage = (frame: Navigable): Navigable[] => (frame.parent ? [frame, ...lineage(frame.parent)] : [frame]);

/** Asks the guards that `aim` has left in the documents. A click that opened a prompt or left the page has landed. */
async function hasMissed(frame: Navigable): Promise<boolean> {
  const answers = lineage(frame).map(async (each) => {
    if (each.lifetime.ended) return false;
    const answer = each.target.unlessBlocked(callInFrame(each, clickMissed));
    // The page removes its guard when it can answer again, but the reply need not wait for that.
    return each.target.blocked ? void Promise.allSettled([answer]) : answer;
  });
  return (await Promise.all(answers)).includes(true);
}

/** Brings the element into view, and gives the point of the tab's viewport to click. An option needs no pointer. */
async function aim(frame: Navigable, element: Reference, revealed = false): Promise<Point | null> {
  const point = await callInFrame(frame, prepareClick, element);
  if (!point) return null;
  if ((point.scrolled || frame.parent) && spansProcesses(frame.top)) await painted(frame);
  if (!frame.parent) return { x: point.x, y: point.y };
  try {
    return await throughAncestors(frame, point);
  } catch (error) {
    if (revealed || !(error instanceof ClassicError)) throw error;
  }
  // The element is in view in its frame, but that part of the frame is not. Only CDP can scroll to a point across sites.
  const rect = { ...point.inElement, width: 1, height: 1 };
  await frame.target.send('DOM.scrollIntoViewIfNeeded', { backendNodeId: element.backendNodeIdIn(frame), rect });
  if (spansProcesses(frame.top)) await painted(frame.top);
  return aim(frame, element, true);
}

/** Checks that nothing in the documents around the frame covers its point, and gives that point in the tab. */
async function throughAncestors(frame: Navigable, point: Point): Promise<Point> {
  const inTab = (await placementOf(frame)).toTab(point);
  const checks = lineage(frame).map(async ({ id, parent }) => {
    if (!parent) return;
    const [{ backendNodeId }, placement] = await Promise.all([
      parent.target.send('DOM.getFrameOwner', { frameId: id }),
      placementOf(parent),
    ]);
    await callInFrame(parent, prepareFrame, Reference.to(parent, backendNodeId), placement.fromTab(inTab));
  });
  await Promise.all(checks);
  return inTab;
}
