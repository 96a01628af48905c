// Displayedness. The spec leaves it open, and suites depend on chromedriver's answers: `npm run compare` checks these.
import { containerOf, flatParent, imageOfMap } from './dom.page.ts';

/** https://w3c.github.io/webdriver/#element-displayedness */
export function isDisplayed(element: Element): boolean {
  return new Sight().shows(element);
}

/** Like `isDisplayed`, but a transparent element counts: a person can click it. */
export function isPresent(element: Element): boolean {
  return new Sight().shows(element, true);
}

const AXES = [
  { start: 'left', end: 'right', overflow: 'overflowX', offset: 'scrollLeft' },
  { start: 'top', end: 'bottom', overflow: 'overflowY', offset: 'scrollTop' },
] as const;

/** Answers questions about a page while it does not change. It reads each element's style once. */
export class Sight {
  readonly #styles = new Map<Element, CSSStyleDeclaration>();
  readonly #omitted = new Map<Element, boolean>();

  style(element: Element): CSSStyleDeclaration {
    if (!this.#styles.has(element)) this.#styles.set(element, getComputedStyle(element));
    return this.#styles.get(element)!;
  }

  shows(element: Element, evenIfTransparent = false): boolean {
    if (element.localName === 'body') return true;
    // These have no boxes, and are as visible as what presents them.
    if (element.matches('option, optgroup')) {
      const list = containerOf(element);
      return list.localName === 'select' && this.shows(list, true);
    }
    if (element.matches('map, area')) {
      const image = imageOfMap(element);
      return image !== null && this.shows(image, evenIfTransparent);
    }
    if (this.#isHidden(element) || (!evenIfTransparent && this.#isTransparent(element))) return false;
    return element.localName !== 'noscript' && this.#fillsSpace(element) && !this.#isAllCutOff(element);
  }

  #isHidden(element: Element): boolean {
    return this.style(element).visibility !== 'visible' || this.#isOmitted(element);
  }

  /** Whether the element, or one that it is rendered in, is left out of the layout. */
  #isOmitted(element: Element): boolean {
    if (!this.#omitted.has(element)) {
      const { display, contentVisibility } = this.style(element);
      const parent = flatParent(element);
      const isFolded = parent instanceof HTMLDetailsElement && !parent.open && element.localName !== 'summary';
      // A child that no slot takes has no style at all.
      const itself = display === 'none' || display === '' || contentVisibility === 'hidden' || isFolded;
      this.#omitted.set(element, itself || (parent !== null && this.#isOmitted(parent)));
    }
    return this.#omitted.get(element)!;
  }

  #isTransparent(element: Element | null): boolean {
    return element !== null && (this.style(element).opacity === '0' || this.#isTransparent(element.parentElement));
  }

  /** Whether the element has an area, or has content that spills out of it. */
  #fillsSpace(element: Element): boolean {
    const style = this.style(element);
    const { width, height } = element.getBoundingClientRect();
    if (width > 0 && height > 0) return true;
    if (element instanceof SVGPathElement && width + height > 0) return parseFloat(style.strokeWidth) > 0;
    if (style.overflow === 'hidden' || this.#isHidden(element)) return false;
    return [...element.childNodes].some((child) =>
      child instanceof Element ? this.#fillsSpace(child) : child instanceof Text && !isIndentation(child.data),
    );
  }

  #isAllCutOff(element: Element): boolean {
    if (!this.#isCutOff(element)) return false;
    return [...element.children].every((child) => !this.#fillsSpace(child) || this.#isAllCutOff(child));
  }

  /** Whether the element's own box lies outside an ancestor, where scrolling cannot reach it. */
  #isCutOff(element: Element): boolean {
    const box = element.getBoundingClientRect();
    const root = document.documentElement;
    let isFixed = false;
    for (let inner = element; inner !== root;) {
      isFixed ||= this.style(inner).position === 'fixed';
      const outer = this.#enclosingBlock(inner);
      if (!outer) return false;
      inner = outer;
      const overflow = this.#overflowOf(outer);
      if (overflow.overflowX === 'visible' && overflow.overflowY === 'visible') continue;
      const port = outer === root ? viewport() : outer.getBoundingClientRect();
      if (port.width === 0 || port.height === 0) return true;
      const scroller = outer === root ? (document.scrollingElement ?? root) : outer;
      const bounded = AXES.filter((axis) => overflow[axis.overflow] !== 'visible');
      const before = bounded.filter(({ start, end }) => box[end] < port[start]);
      const outside = before.length > 0 ? before : bounded.filter(({ start, end }) => box[start] >= port[end]);
      if (outside.length === 0) continue;
      // A fixed box is lost once it is beyond the document. chromedriver holds its right edge against the height.
      const isLost = box.left + scrollX >= root.scrollWidth || box.right + scrollY >= root.scrollHeight;
      if (isFixed && before.length === 0 && isLost) return true;
      const isOutOfReach = (axis: (typeof AXES)[number]): boolean =>
        overflow[axis.overflow] === 'hidden' || box[axis.end] + scroller[axis.offset] < port[axis.start];
      // What can be scrolled into a box is as visible as that box.
      return outside.some(isOutOfReach) || this.#isCutOff(outer);
    }
    return false;
  }

  /** The nearest ancestor whose `overflow` applies to the element. */
  #enclosingBlock(element: Element): Element | null {
    const { position } = this.style(element);
    if (position === 'fixed') return document.documentElement;
    let parent = element.parentElement;
    for (; parent && parent !== document.documentElement; parent = parent.parentElement) {
      const style = this.style(parent);
      const isEscaped = position === 'absolute' && style.position === 'static';
      if (!isEscaped && !/^(inline|contents)/.test(style.display)) break;
    }
    return parent;
  }

  /** https://drafts.csswg.org/css-overflow/#overflow-propagation */
  #overflowOf(element: Element): Record<'overflowX' | 'overflowY', string> {
    const { documentElement: root, body } = document;
    const source = body && this.style(root).overflow === 'visible' ? body : root;
    if (element !== root)
      return element === source ? { overflowX: 'visible', overflowY: 'visible' } : this.style(element);
    const { overflowX, overflowY } = this.style(source);
    return { overflowX: overflowX.replace('visible', 'auto'), overflowY: overflowY.replace('visible', 'auto') };
  }
}

/** White space that only lays out the markup. */
const isIndentation = (text: string): boolean => text.trim() === '' && /[\n\r\t]/.test(text);

function viewport(): DOMRect {
  const { clientWidth, clientHeight } = document.scrollingElement ?? document.documentElement;
  return new DOMRect(0, 0, clientWidth, clientHeight);
}
