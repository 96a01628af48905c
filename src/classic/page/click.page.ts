import { containerOf, fail, flatChildren, flatParent, imageOfMap, isDisabled, startTag } from './dom.page.ts';
import { isPresent } from './displayed.page.ts';

export interface ClickPoint {
  x: number;
  y: number;
  viewport: { width: number; height: number };
  scrolled: boolean;
}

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

export function areaBox(area: HTMLAreaElement): DOMRect | undefined {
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

/** https://w3c.github.io/webdriver/#dfn-center-point with what covers it, if the element is in view. */
export function hitTest(element: Element): { x: number; y: number; cover?: Element } | undefined {
  const box = firstBox(element);
  if (!box || box.right <= 0 || box.bottom <= 0 || box.left >= innerWidth || box.top >= innerHeight) return undefined;
  const x = Math.floor((Math.max(0, box.left) + Math.min(innerWidth, box.right)) / 2);
  const y = Math.floor((Math.max(0, box.top) + Math.min(innerHeight, box.bottom)) / 2);
  const root = element.getRootNode() as Document | ShadowRoot;
  const cover = root.elementFromPoint(x, y);
  if (!cover) return undefined;
  if (isHitOn(element, cover)) return { x, y };
  const passesThrough = getComputedStyle(element).pointerEvents === 'none' || element.closest('[inert]') !== null;
  const covered =
    passesThrough || cover.matches(':modal') || root.elementsFromPoint(x, y).some((hit) => isHitOn(element, hit));
  return covered ? { x, y, cover } : undefined;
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

/** https://w3c.github.io/webdriver/#element-click up to the pointer's actions. An option needs none, and gives `null`. */
export function prepareClick(element: Element): ClickPoint | null {
  if (element instanceof HTMLInputElement && element.type === 'file') {
    fail('invalid argument', 'A file input cannot be clicked; send it the path as keys');
  }
  const container = containerOf(element);
  // An element can be in view in its frame while the frame is not.
  if (window !== window.top) scrollToElement(container, 'nearest');
  let point = hitTest(container);
  const scrolled = !point || point.cover !== undefined;
  if (scrolled && !isPresent(container))
    fail('element not interactable', `${startTag(container)} is not displayed`);
  // The middle of the viewport is the place least likely to be under a sticky bar.
  for (const block of ['end', 'center'] as const) {
    if (point && !point.cover) break;
    scrollToElement(container, block);
    point = hitTest(container);
  }
  if (!point) fail('element not interactable', `${startTag(container)} cannot be scrolled into view`);
  const { x, y, cover } = point;
  if (cover) {
    const message = `${startTag(container)} is not clickable at point (${x}, ${y}): ${startTag(cover)} would receive the click`;
    fail('element click intercepted', message);
  }
  if (!(element instanceof HTMLOptionElement)) {
    return { x, y, scrolled, viewport: { width: innerWidth, height: innerHeight } };
  }
  chooseOption(element, container as HTMLSelectElement);
  return null;
}

export function chooseOption(option: HTMLOptionElement, list: HTMLSelectElement): void {
  const fire = (...types: string[]): void => {
    for (const type of types)
      list.dispatchEvent(new MouseEvent(type, { bubbles: true, cancelable: true, composed: true }));
  };
  fire('mouseover', 'mousemove', 'mousedown');
  list.focus();
  if (!isDisabled(option) && (list.multiple || !option.selected)) {
    option.selected = !option.selected;
    list.dispatchEvent(new Event('input', { bubbles: true, composed: true }));
    list.dispatchEvent(new Event('change', { bubbles: true }));
  }
  fire('mouseup', 'click');
}

/** Checks that a point of this document, which lies in the frame element, is not covered. */
export function checkFrameIsHit(frame: Element, x: number, y: number): boolean {
  const hit = (frame.getRootNode() as Document | ShadowRoot).elementFromPoint(x, y);
  if (!hit) fail('element not interactable', `The frame ${startTag(frame)} cannot be scrolled into view`);
  if (hit !== frame) fail('element click intercepted', `${startTag(hit)} covers the frame and would receive the click`);
  return true;
}

/** Lets the tasks that an interaction has queued run. Tells whether the window is closing. */
export function spinEventLoop(): Promise<boolean> {
  return new Promise((resolve) => {
    const done = (): void => resolve(window.closed);
    // A hidden page's timers can be throttled to one a second.
    if (!document.hidden) return void setTimeout(done);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = done;
    port2.postMessage(null);
  });
}
