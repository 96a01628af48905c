import { isDisabled, isXmlDocument } from './dom.page.ts';

export function isSelected(element: Element): boolean {
  if (element instanceof HTMLOptionElement) return element.selected;
  return element instanceof HTMLInputElement && /^(checkbox|radio)$/.test(element.type) && element.checked;
}

export function attributeOf(element: Element, name: string, isBoolean: boolean): string | null {
  const value = element.getAttribute(name);
  return value !== null && isBoolean ? 'true' : value;
}

/** `name` may also be written as in JavaScript. */
export function cssValueOf(element: Element, name: string): string {
  if (isXmlDocument()) return '';
  const style = getComputedStyle(element);
  const read = (from?: CSSStyleDeclaration): unknown =>
    from && name in from ? from[name as never] : from?.getPropertyValue(name);
  // What has no computed value, such as `cssText`, comes from the element's own style.
  const value = read(style) || read((element as HTMLElement).style);
  if (typeof value !== 'string') return '';
  // Selenium's users compare colours in the form that chromedriver gives them.
  return /^((background|border-(top|right|bottom|left)|outline)-)?color$/.test(
    name.replace(/[A-Z]/g, '-$&').toLowerCase(),
  )
    ? value.replace(/^rgb\((.*)\)$/, 'rgba($1, 1)')
    : value;
}

export function tagNameOf(element: Element): string {
  return element instanceof HTMLElement ? element.tagName.toLowerCase() : element.tagName;
}

export function rectOf(element: Element): { x: number; y: number; width: number; height: number } {
  const { x, y, width, height } = element.getBoundingClientRect();
  // Suites compare with chromedriver's sizes, which are whole pixels before any transform.
  const { offsetWidth, offsetHeight } = element as HTMLElement;
  const size = offsetWidth || offsetHeight ? { width: offsetWidth, height: offsetHeight } : { width, height };
  return { x: x + scrollX, y: y + scrollY, ...size };
}

export function isEnabled(element: Element): boolean {
  return !isXmlDocument() && !isDisabled(element);
}

export function isKnown(_element: Element): boolean {
  return true;
}

export function documentTitle(): string {
  return document.title;
}

export function pageSource(): string {
  return (document.documentElement as Element | null)?.outerHTML ?? new XMLSerializer().serializeToString(document);
}

/** The seconds after which the document's refresh pragma leads elsewhere, if it has one. */
export function redirectDelay(): number | undefined {
  const content = document.querySelector<HTMLMetaElement>('meta[http-equiv=refresh i]')?.content ?? '';
  const seconds = /^\s*([\d.]+)\s*[;,\s]\s*\S/.exec(content)?.[1];
  return seconds === undefined ? undefined : Number(seconds);
}
