import { fail } from './dom.page.ts';
import { renderedText } from './text.page.ts';
import { until } from './wait.page.ts';

/** https://w3c.github.io/webdriver/#locator-strategies */
export interface Locator {
  using: 'css selector' | 'link text' | 'partial link text' | 'tag name' | 'xpath';
  value: string;
}

type Found = Element | Element[] | null;

export function findBySelector({ using, value }: Locator, count: 'one' | 'all', root: ParentNode = document): Found {
  let nodes: Node[];
  try {
    if (using === 'xpath') nodes = evaluateXPath(value, root);
    // An empty tag name is refused as an empty selector is.
    else if (using === 'tag name' && value && !(root instanceof ShadowRoot)) {
      nodes = [...(root as Element).getElementsByTagName(value)];
    } else return count === 'one' ? root.querySelector(value) : [...root.querySelectorAll(value)];
  } catch (error) {
    fail('invalid selector', (error as Error).message);
  }
  const found = count === 'one' ? nodes.slice(0, 1) : nodes;
  if (found.some((node) => node.nodeType !== 1)) fail('invalid selector', `${value} selects a node that is no element`);
  return (count === 'one' ? (found[0] ?? null) : found) as Found;
}

export function findByText({ using, value }: Locator, count: 'one' | 'all', root: ParentNode = document): Found {
  const matches = (link: Element): boolean => {
    const text = renderedText(link).trim();
    return using === 'link text' ? text === value : text.includes(value);
  };
  const links = [...root.querySelectorAll('a')];
  return count === 'one' ? (links.find(matches) ?? null) : links.filter(matches);
}

export function findFirst(locator: Locator, root?: ParentNode): Element | null {
  return (locator.using.endsWith('link text') ? findByText : findBySelector)(locator, 'one', root) as Element | null;
}

export async function untilFound(locator: Locator, ms: number, root?: ParentNode): Promise<void> {
  const isThere = (): boolean => findFirst(locator, root) !== null;
  if (!isThere()) await until(isThere, ms, root?.getRootNode());
}

function evaluateXPath(expression: string, root: ParentNode): Node[] {
  // XPath cannot start at a shadow root, but from its first child `..` is that root.
  const context = root instanceof ShadowRoot ? root.firstElementChild : root;
  if (!context) return [];
  const rooted = root instanceof ShadowRoot ? expression.replace(/^(\(*)\.\//, '$1../') : expression;
  // Chromium calls no resolver function in a document that may run no script, so a node stands in for one.
  const resolver = /\w:[\w*]/.test(expression) ? namespacesInUse() : null;
  const result = document.evaluate(rooted, context, resolver, XPathResult.ORDERED_NODE_SNAPSHOT_TYPE);
  return Array.from({ length: result.snapshotLength }, (_, index) => result.snapshotItem(index)!);
}

/** An element that declares the namespace of each of the document's elements: by its prefix, and by the last word of its URI. */
function namespacesInUse(): Element {
  const declarations = document.createElement('div');
  const declared = new Set<string>();
  for (const { namespaceURI, prefix } of document.getElementsByTagName('*')) {
    if (!namespaceURI || declared.has(`${prefix} ${namespaceURI}`)) continue;
    declared.add(`${prefix} ${namespaceURI}`);
    for (const name of [prefix, namespaceURI.split('/').findLast(Boolean)]) {
      if (name && /^[a-z_][\w.-]*$/i.test(name))
        declarations.setAttributeNS('http://www.w3.org/2000/xmlns/', `xmlns:${name}`, namespaceURI);
    }
  }
  return declarations;
}

export function focusedElement(): Element {
  return document.activeElement ?? fail('no such element', 'The document has no active element');
}

export function childWindow(id: number | Element): Window {
  if (typeof id === 'number') return window[id] ?? fail('no such frame', `The document has no frame ${id}`);
  const isFrame = id.matches('iframe, frame');
  return (isFrame ? (id as HTMLIFrameElement).contentWindow : null) ?? fail('no such frame', 'The element is no frame');
}
