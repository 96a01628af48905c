import { containerOf, flatChildren, flatParent, imageOfMap } from './dom.page.ts';

/** https://w3c.github.io/webdriver/#element-displayedness */
export function isDisplayed(element: Element, ignoreOpacity = false): boolean {
  if (element === document.body) return true;
  const container = containerOf(element);
  if (container !== element) return isDisplayed(container, true);
  if (element.matches('map, area')) {
    const image = imageOfMap(element);
    return image !== null && isDisplayed(image, ignoreOpacity);
  }
  const { display, visibility } = getComputedStyle(element);
  if (visibility !== 'visible') return false;
  if (display === 'contents') return isDisplayed(flatParent(element) ?? document.body, ignoreOpacity);
  return element.checkVisibility({ checkOpacity: !ignoreOpacity }) && takesSpace(element) && !isClipped(element);
}

/** Whether the element, or what overflows it, has a size. */
export function takesSpace(element: Element): boolean {
  const { width, height } = element.getBoundingClientRect();
  if (width > 0 && height > 0) return true;
  const style = getComputedStyle(element);
  if (element instanceof SVGGeometryElement && width + height > 0) return parseFloat(style.strokeWidth) > 0;
  if (style.display === 'none' || style.overflow === 'hidden') return false;
  return [...flatChildren(element)].some((child) =>
    child instanceof Element ? takesSpace(child) : child instanceof Text && child.data.trim() !== '',
  );
}

/** Whether the element and its children lie where an ancestor cuts them off, and a user cannot scroll to. */
export function isClipped(element: Element): boolean {
  let box = element.getBoundingClientRect();
  let { position } = getComputedStyle(element);
  let outside = false;
  for (let parent = flatParent(element); parent && !outside; parent = flatParent(parent)) {
    const style = getComputedStyle(parent);
    const isRoot = parent === document.documentElement;
    const escapes = position === 'fixed' || (position === 'absolute' && style.position === 'static');
    // The overflow of the body is that of the viewport.
    if (!isRoot && (escapes || parent === document.body || /^(inline|contents)$/.test(style.display))) continue;
    if (!isRoot && style.overflow === 'visible') {
      position = style.position;
      continue;
    }
    const frame = isRoot ? new DOMRect(0, 0, innerWidth, innerHeight) : parent.getBoundingClientRect();
    const source = isRoot && style.overflow === 'visible' && document.body ? getComputedStyle(document.body) : style;
    const { scrollLeft, scrollTop } = isRoot ? (document.scrollingElement ?? parent) : parent;
    const cuts = (overflow: string): boolean => (isRoot && position === 'fixed') || /hidden|clip/.test(overflow);
    const beyond = (overflow: string, start: number, end: number, size: number, scrolled: number): boolean =>
      cuts(overflow) ? end < 0 || start >= size : end + scrolled < 0;
    const leftward = style.direction === 'rtl' ? Infinity : scrollLeft;
    outside =
      beyond(source.overflowX, box.left - frame.left, box.right - frame.left, frame.width, leftward) ||
      beyond(source.overflowY, box.top - frame.top, box.bottom - frame.top, frame.height, scrollTop);
    // What can be scrolled into this box is as visible as the box itself.
    if (/auto|scroll/.test(style.overflow)) box = frame;
    position = style.position;
  }
  return outside && [...element.children].every((child) => !takesSpace(child) || isClipped(child));
}

/** https://w3c.github.io/webdriver/#get-element-text. Unlike `innerText`, it has shadow trees and no blank lines of its own. */
export function renderedText(root: Element): string {
  const lines: string[] = [];
  let line = '';
  const breakLine = (): void => {
    lines.push(line);
    line = '';
  };

  const addText = (data: string, { whiteSpaceCollapse, textTransform }: CSSStyleDeclaration): void => {
    let text = data.replace(/[\u200b\u200e\u200f]/g, '').replace(/\r\n?/g, '\n');
    if (whiteSpaceCollapse === 'collapse') text = text.replaceAll('\n', ' ');
    // Spaces that must survive the trimming below travel as no-break spaces.
    const kept = whiteSpaceCollapse === 'preserve' || whiteSpaceCollapse === 'break-spaces';
    text = kept ? text.replace(/[ \f\t\v\u2028\u2029]/g, '\u00a0') : text.replace(/[ \f\t\v\u2028\u2029]+/g, ' ');
    if (textTransform === 'uppercase') text = text.toUpperCase();
    else if (textTransform === 'lowercase') text = text.toLowerCase();
    else if (textTransform === 'capitalize') {
      text = text.replace(/(?<![\p{L}\p{M}\p{N}_'’])\p{Ll}/gu, (letter) => letter.toUpperCase());
    }
    line += text.startsWith(' ') && line.endsWith(' ') ? text.slice(1) : text;
  };

  const visit = (element: Element): void => {
    if (element.localName === 'br') return breakLine();
    const style = getComputedStyle(element);
    if (style.display === 'none' && !element.matches('option, optgroup, area')) return;
    const isCell = style.display === 'table-cell';
    const isBlock = !isCell && !/^(inline|contents|ruby|table-column|math$)/.test(style.display);
    if (isBlock && line.trim() !== '') breakLine();
    const folded = element instanceof HTMLDetailsElement && !element.open;
    let shown: boolean | undefined;
    for (const child of flatChildren(element)) {
      if (child instanceof Element) visit(child);
      else if (child instanceof Text && !folded && (shown ??= isDisplayed(element))) addText(child.data, style);
    }
    if (isCell && line !== '' && !line.endsWith(' ')) line += ' ';
    if (isBlock && line.trim() !== '') breakLine();
  };

  visit(root);
  const trim = (text: string): string => text.replace(/^[^\S\u00a0]+|[^\S\u00a0]+$/g, '');
  return trim([...lines, line].map(trim).join('\n')).replaceAll('\u00a0', ' ');
}
