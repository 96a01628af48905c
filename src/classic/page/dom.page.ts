import type { ClassicErrorCode } from '../errors.ts';

/** Ends the command with one of the spec's errors. */
export function fail(code: ClassicErrorCode, message: string): never {
  throw `webdriver:${code}:${message}`;
}

/** The steps of "get a known element" and "get a known shadow root" that only the page can take. */
function checkKnown(node: Node, kind: 'element' | 'shadow root'): void {
  // A document within a script's result has an element's reference, as in chromedriver.
  const fits = kind === 'element' ? node.nodeType === 1 || node.nodeType === 9 : node.nodeType === 11 && 'host' in node;
  if (!fits) fail(`no such ${kind}`, `The reference names no ${kind}`);
  if (node.isConnected && (node.ownerDocument ?? node) === document) return;
  const code = kind === 'element' ? 'stale element reference' : 'detached shadow root';
  fail(code, `The ${kind} is no longer in the document`);
}

/** Calls `main` once each argument that has a kind is known to be a node of that kind in this document. */
export function withKnownNodes(
  main: (...args: unknown[]) => unknown,
  kinds: ('element' | 'shadow root' | null)[],
  ...args: unknown[]
): unknown {
  for (let index = 0; index < kinds.length; index++) {
    const kind = kinds[index];
    if (kind) checkKnown(args[index] as Node, kind);
  }
  return main.apply(undefined, args);
}

/** The parent in the tree that is rendered, through slots and shadow roots. */
export function flatParent(element: Element): Element | null {
  return element.assignedSlot ?? element.parentElement ?? (element.parentNode as ShadowRoot | null)?.host ?? null;
}

export function flatChildren(element: Element): Iterable<Node> {
  const assigned = element instanceof HTMLSlotElement ? element.assignedNodes() : [];
  return assigned.length > 0 ? assigned : (element.shadowRoot ?? element).childNodes;
}

/** The start tag of an element, for an error message. */
export function startTag(element: Element): string {
  const attributes = [...element.attributes].map(({ name, value }) => ` ${name}="${value}"`).join('');
  return `<${element.localName}${attributes.length > 200 ? `${attributes.slice(0, 200)}…` : attributes}>`;
}

/** The spec's "XML document", without XHTML and SVG, whose elements have styles and states under chromedriver. */
export function isXmlDocument(): boolean {
  return document instanceof XMLDocument && !/^(application\/xhtml|image\/svg)\+xml$/.test(document.contentType);
}

/** https://w3c.github.io/webdriver/#dfn-disabled */
export function isDisabled(element: Element): boolean {
  // A fieldset disables its controls, but chromedriver calls the fieldset itself enabled.
  if (element instanceof HTMLFieldSetElement) return false;
  const inList = element.matches('option, optgroup');
  return element.matches(':disabled') || (inList && element.closest('optgroup:disabled, select:disabled') !== null);
}

/** https://w3c.github.io/webdriver/#dfn-container */
export function containerOf(element: Element): Element {
  if (!element.matches('option, optgroup')) return element;
  return element.closest('datalist') ?? element.closest('select') ?? element;
}

/** The image that shows a `map` or one of its areas. */
export function imageOfMap(element: Element): Element | null {
  const name = element.closest('map')?.name;
  return name ? (element.getRootNode() as ParentNode).querySelector(`[usemap="#${CSS.escape(name)}"]`) : null;
}
