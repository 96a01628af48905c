import type { Point } from '../../mapper/index.ts';
import { flatChildren, flatParent, imageOfMap } from './dom.page.ts';

/** A point of an element, with what lies over the element there. */
export type Hit = Point & { cover?: Element };

/** The first box with a size that the element or its content has. */
export function firstBox(element: Element): DOMRect | undefined {
  if (element instanceof HTMLAreaElement) return areaBox(element);
  const own = [...element.getClientRects()].find(({ width, height }) => width > 0 && height > 0);
  if (own) return own;
  for (const child of flatChildren(element)) {
    const box = child instanceof Element ? firstBox(child) : undefined;
    if (box) return box;
  }
  return undefined;
}

function areaBox(area: HTMLAreaElement): DOMRect | undefined {
  const image = imageOfMap(area)?.getBoundingClientRect();
  if (!image || area.shape === 'default') return image;
  const coords = area.coords.split(',').map(Number);
  const points = /^circ/i.test(area.shape) ? coords.slice(0, 2) : coords;
  const mean = (axis: number): number =>
    points.reduce((sum, value, index) => (index % 2 === axis ? sum + value : sum), 0) / (points.length / 2);
  return new DOMRect(image.x + mean(0) - 1, image.y + mean(1) - 1, 2, 2);
}

/** Whether a hit test that found `hit` landed on the element or its content. */
export function isHitOn(element: Element, hit: Element): boolean {
  for (let at: Element | null = hit; at; at = flatParent(at)) if (at === element) return true;
  // A closed tree hides its slots from their content, and slotted text counts as its host.
  return [...element.querySelectorAll('slot')].some((slot) =>
    slot.assignedNodes({ flatten: true }).some((node) => node.contains(hit) || node.parentNode === hit),
  );
}

function intersection(a: DOMRect, b: DOMRect): DOMRect | undefined {
  const [x, y] = [Math.max(a.left, b.left), Math.max(a.top, b.top)];
  const [width, height] = [Math.min(a.right, b.right) - x, Math.min(a.bottom, b.bottom) - y];
  return width > 0 && height > 0 ? new DOMRect(x, y, width, height) : undefined;
}

/** The part of a box that is in the viewport, and not under its scroll bars. */
function inViewport(box: DOMRect | undefined): DOMRect | undefined {
  const { width, height } = visualViewport?.scale === 1 ? visualViewport : { width: innerWidth, height: innerHeight };
  return box && intersection(box, new DOMRect(0, 0, width, height));
}

/** Tries the point at these shares of the box's width and height. Gives nothing if the element is not there. */
function hitAt(element: Element, box: DOMRect, across: number, down: number): Hit | undefined {
  const [x, y] = [Math.floor(box.x + box.width * across), Math.floor(box.y + box.height * down)];
  const root = element.getRootNode() as Document | ShadowRoot;
  const cover = root.elementFromPoint(x, y);
  if (!cover) return undefined;
  if (isHitOn(element, cover)) return { x, y };
  const passesThrough = getComputedStyle(element).pointerEvents === 'none' || element.closest('[inert]') !== null;
  const covered =
    passesThrough || cover.matches(':modal') || root.elementsFromPoint(x, y).some((hit) => isHitOn(element, hit));
  return covered ? { x, y, cover } : undefined;
}

/** https://w3c.github.io/webdriver/#dfn-center-point, if the element is in view there. */
export function hitTest(element: Element): Hit | undefined {
  const box = inViewport(firstBox(element));
  return box && hitAt(element, box, 0.5, 0.5);
}

/** Shares of a box's width or height, from the middle outwards. */
const SAMPLES = [0.5, 0.3, 0.7, 0.1, 0.9, 0.02, 0.98];
const MAX_BOXES = 8;

/** Searches an element that is not at its own centre: it is larger than the box that it scrolls in, or is a ring. */
export function hitAnywhere(element: Element): Hit | undefined {
  let covered: Hit | undefined;
  for (const whole of [firstBox(element), ...[...element.getClientRects()].slice(1, MAX_BOXES)]) {
    let box = inViewport(whole);
    for (let outer = flatParent(element); box && outer; outer = flatParent(outer)) {
      // An ancestor that the box is wholly outside of does not clip it, or else no point will hit.
      if (getComputedStyle(outer).overflow !== 'visible') box = intersection(box, outer.getBoundingClientRect()) ?? box;
    }
    for (const down of SAMPLES) {
      for (const across of SAMPLES) {
        const hit = box && hitAt(element, box, across, down);
        if (hit && !hit.cover) return hit;
        covered ??= hit;
      }
    }
  }
  return covered;
}

export function scrollToElement(element: Element, block: ScrollLogicalPosition): void {
  const box = element instanceof HTMLAreaElement ? imageOfMap(element) : element;
  box?.scrollIntoView({ behavior: 'instant', block, inline: 'nearest' });
}

/** https://w3c.github.io/webdriver/#dfn-scrolls-into-view */
export function bringIntoView(element: Element): void {
  if (!hitTest(element)) scrollToElement(element, 'end');
}

/** Shows as much of the element as fits. */
export function showForScreenshot(element: Element): void {
  scrollToElement(element, 'nearest');
}
