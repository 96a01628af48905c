// A page can move between our hit test and the click, as it does all through a smooth scroll. A guard sees that the
// click has missed for that reason, and keeps it from the element that it would reach instead.
import type { Point } from '../../mapper/index.ts';
import { flatParent } from './dom.page.ts';

interface Guard {
  element: Element;
  /** Where the element was when the click was aimed. */
  aimedAt: DOMRect;
  /** Whether any part of the click has come to this document. */
  arrived: boolean;
  missed: boolean;
  listening: AbortController;
}

/** The isolated world's global, which the page cannot see. */
const world = globalThis as { clickGuard?: Guard };

/** A point is rounded on its way through frames. */
const TOLERANCE_PIXELS = 2;

function scrollPositions(element: Element): string {
  const positions = [];
  for (let at: Element | null = element; at; at = flatParent(at)) positions.push(at.scrollLeft, at.scrollTop);
  return positions.join();
}

/** Watches the next click, which is meant for `point` of the element. */
export function guardClick(element: Element, point: Point): void {
  world.clickGuard?.listening.abort();
  const aimedAt = element.getBoundingClientRect();
  const guard: Guard = { element, aimedAt, arrived: false, missed: false, listening: new AbortController() };
  const { signal } = (world.clickGuard = guard).listening;
  let pressedAt: string | undefined;

  const isAstray = ({ clientX, clientY }: MouseEvent): boolean => {
    // What appears over the element as the pointer arrives, or takes its place, is meant to get the click.
    const now = element.getBoundingClientRect();
    if (now.width === 0 && now.height === 0) return false;
    const drift = Math.hypot(clientX - now.x - (point.x - aimedAt.x), clientY - now.y - (point.y - aimedAt.y));
    if (drift <= TOLERANCE_PIXELS) return false;
    const hits = (element.getRootNode() as Document | ShadowRoot).elementsFromPoint(clientX, clientY);
    return !hits.some((hit) => element.contains(hit));
  };

  const listener = (event: MouseEvent): void => {
    if (!event.isTrusted) return;
    guard.arrived = true;
    // After the press, only scrolling counts: the page's own handlers may move the element as they like.
    const hasScrolled = event.type === 'pointerup' && pressedAt !== undefined && pressedAt !== scrollPositions(element);
    if (event.type === 'pointerdown' || hasScrolled) guard.missed ||= isAstray(event);
    if (guard.missed) {
      event.preventDefault();
      event.stopImmediatePropagation();
    }
    if (event.type === (guard.missed ? 'click' : 'pointerup')) guard.listening.abort();
  };
  for (const type of ['pointerdown', 'mousedown', 'pointerup', 'mouseup', 'click'] as const) {
    addEventListener(type, listener, { capture: true, signal });
  }
  addEventListener('mousedown', () => (pressedAt = scrollPositions(element)), { signal });
}

/** Ends the guard, and tells what it saw. */
export function clickMissed(): boolean {
  const guard = world.clickGuard;
  guard?.listening.abort();
  if (guard && (guard.missed || wentToAnotherFrame(guard))) return true;
  delete world.clickGuard;
  return false;
}

/** A frame that has scrolled under the pointer takes the click, and this document hears nothing of it. */
function wentToAnotherFrame({ element, aimedAt, arrived }: Guard): boolean {
  const FRAMES = 'iframe, frame, object, embed';
  if (arrived || !element.isConnected || element.matches(FRAMES) || element.querySelector(FRAMES)) return false;
  const now = element.getBoundingClientRect();
  return now.width + now.height > 0 && Math.hypot(now.x - aimedAt.x, now.y - aimedAt.y) > TOLERANCE_PIXELS;
}

/** Resolves when the element of a missed click has stayed in place for a few frames, or after `ms`. */
export async function untilAtRest(ms: number): Promise<void> {
  const element = world.clickGuard?.element ?? document.documentElement;
  delete world.clickGuard;
  const end = performance.now() + ms;
  for (let still = 0, last = ''; still < 3 && performance.now() < end;) {
    await new Promise(requestAnimationFrame);
    const place = JSON.stringify(element.getBoundingClientRect());
    [still, last] = [place === last ? still + 1 : 0, place];
  }
}
