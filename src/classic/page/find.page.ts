import { fail } from './dom.page.ts';
import { renderedText } from './text.page.ts';

export type Strategy = 'css selector' | 'link text' | 'partial link text' | 'tag name' | 'xpath';

/** https://w3c.github.io/webdriver/#locator-strategies */
export function findAll(using: Strategy, value: string, root: ParentNode = document): Element[] {
  if (using === 'link text' || using === 'partial link text') {
    const matches = (text: string): boolean => (using === 'link text' ? text.trim() === value : text.includes(value));
    return [...root.querySelectorAll('a')].filter((link) => matches(renderedText(link)));
  }
  if (using === 'tag name' && !(root instanceof ShadowRoot)) return [...(root as Element).getElementsByTagName(value)];
  let nodes: Node[];
  try {
    nodes = using === 'xpath' ? evaluateXPath(value, root) : [...root.querySelectorAll(value)];
  } catch (error) {
    fail('invalid selector', (error as Error).message);
  }
  if (nodes.some((node) => node.nodeType !== 1)) fail('invalid selector', `${value} selects a node that is no element`);
  return nodes as Element[];
}

export function evaluateXPath(expression: string, root: ParentNode): Node[] {
  // XPath cannot start at a shadow root, but from within its tree `/` means that root.
  const context = root instanceof ShadowRoot ? root.firstElementChild : root;
  if (!context) return [];
  const rooted = root instanceof ShadowRoot ? expression.replace(/^(\(*)\.\//, '$1/') : expression;
  const result = document.evaluate(rooted, context, null, XPathResult.ORDERED_NODE_SNAPSHOT_TYPE);
  return Array.from({ length: result.snapshotLength }, (_, index) => result.snapshotItem(index)!);
}

export function findFirst(using: Strategy, value: string, root?: ParentNode): Element | null {
  return findAll(using, value, root)[0] ?? null;
}

export function focusedElement(): Element {
  return document.activeElement ?? fail('no such element', 'The document has no active element');
}

export function childWindow(id: number | Element): Window {
  if (typeof id === 'number') return window[id] ?? fail('no such frame', `The document has no frame ${id}`);
  const isFrame = id.matches('iframe, frame');
  return (isFrame ? (id as HTMLIFrameElement).contentWindow : null) ?? fail('no such frame', 'The element is no frame');
}
