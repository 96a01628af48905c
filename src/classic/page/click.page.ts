import type { Point } from '../../mapper/index.ts';
import { guardClick } from './click-guard.page.ts';
import { isPresent } from './displayed.page.ts';
import { containerOf, fail, isDisabled, startTag } from './dom.page.ts';
import { bringIntoView, firstBox, hitAnywhere, hitTest, scrollToElement } from './hit-test.page.ts';
import { until } from './wait.page.ts';

export interface ClickPoint extends Point {
  /** The same point from the corner of the element. */
  inElement: Point;
  scrolled: boolean;
}

/** https://w3c.github.io/webdriver/#element-click up to the pointer's actions. An option needs none, and gives `null`. */
export function prepareClick(element: Element): ClickPoint | null {
  if (element instanceof HTMLInputElement && element.type === 'file') {
    fail('invalid argument', 'A file input cannot be clicked; send it the path as keys');
  }
  const container = containerOf(element);
  let hit = hitTest(container);
  const scrolled = !hit || hit.cover !== undefined;
  if (scrolled && !isPresent(container)) fail('element not interactable', `${startTag(container)} is not displayed`);
  // The middle of the viewport is the place least likely to be under a sticky bar.
  for (const block of ['end', 'center'] as const) {
    if (hit && !hit.cover) break;
    scrollToElement(container, block);
    hit = hitTest(container);
  }
  hit ??= hitAnywhere(container);
  if (!hit) {
    // chromedriver's code for an element that counts as displayed, but is clipped away or out of reach.
    const { width, height } = container.getBoundingClientRect();
    const code = width > 0 && height > 0 ? 'element click intercepted' : 'element not interactable';
    fail(code, `Element ${startTag(container)} is not clickable: no point of it can be scrolled into view`);
  }
  const { x, y, cover } = hit;
  if (cover) failCovered(`Element ${startTag(container)} is not clickable at point (${x}, ${y})`, cover);
  if (element instanceof HTMLOptionElement) return chooseOption(element, container as HTMLSelectElement);
  guardClick(element, hit);
  const box = element.getBoundingClientRect();
  return { x, y, scrolled, inElement: { x: x - box.x, y: y - box.y } };
}

/** Capybara, and many a suite's own helper, match on the last sentence. */
function failCovered(what: string, cover: Element): never {
  fail('element click intercepted', `${what}. Other element would receive the click: ${startTag(cover)}`);
}

/** Checks that a click on this point of the document goes into the frame. */
export function prepareFrame(frame: Element, point: Point): void {
  const root = frame.getRootNode() as Document | ShadowRoot;
  const hits = Number.isFinite(point.x + point.y) ? root.elementsFromPoint(point.x, point.y) : [];
  if (!hits[0]) fail('element not interactable', `The frame ${startTag(frame)} cannot be scrolled into view`);
  if (hits[0] !== frame) failCovered(`Something covers the frame ${startTag(frame)}`, hits[0]);
  guardClick(frame, point);
}

function chooseOption(option: HTMLOptionElement, list: HTMLSelectElement): null {
  if (isDisabled(option)) {
    list.focus();
    return null;
  }
  // In a list box, unlike a drop-down, the pointer is over the option itself.
  const target = list.multiple || list.size > 1 ? option : list;
  const fire = (...types: string[]): void => {
    const init = { bubbles: true, cancelable: true, composed: true, view: window, detail: 1 };
    for (const type of types) target.dispatchEvent(new MouseEvent(type, init));
  };
  fire('mouseover', 'mousemove', 'mousedown');
  list.focus();
  if (list.multiple || !option.selected) {
    option.selected = !option.selected;
    list.dispatchEvent(new Event('input', { bubbles: true, composed: true }));
    list.dispatchEvent(new Event('change', { bubbles: true }));
  }
  fire('mouseup', 'click');
  return null;
}

/** Makes an element ready to be the origin of an action. */
export function prepareOrigin(element: Element): void {
  if (element.getClientRects().length === 0 && !firstBox(element)) {
    fail('element not interactable', `${startTag(element)} has no size and location`);
  }
  bringIntoView(element);
}

/** Resolves when the element is displayed and nothing covers it, so that another attempt is worthwhile; or after `ms`. */
export function untilInteractable(element: Element, ms: number): Promise<void> {
  const container = containerOf(element);
  const isReady = (): boolean => !container.isConnected || (isPresent(container) && !hitTest(container)?.cover);
  return until(isReady, ms, element.getRootNode());
}
