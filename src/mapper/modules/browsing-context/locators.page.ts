import type { BrowsingContext } from 'webdriver-bidi-protocol';

type TextLocator = BrowsingContext.CssLocator | BrowsingContext.XPathLocator | BrowsingContext.InnerTextLocator;

/** Gives the nodes; or the reason why the selector is invalid; or `null` if a start node can have no elements. */
export function locate(locator: TextLocator, max: number | null, ...startNodes: Node[]): Node[] | string | null {
  if (startNodes.some((node) => !('children' in node))) return null;
  const byCss = (root: Node): Node[] => [...(root as ParentNode).querySelectorAll(locator.value)];

  const byXPath = (root: Node): Node[] => {
    const result = document.evaluate(locator.value, root, null, XPathResult.ORDERED_NODE_SNAPSHOT_TYPE);
    return Array.from({ length: result.snapshotLength }, (_, index) => result.snapshotItem(index)!);
  };

  const byText = (node: Node, depth: number): Node[] => {
    const { value, ignoreCase, matchType } = locator as BrowsingContext.InnerTextLocator;
    const below = (parent: ParentNode, childDepth: number): Node[] =>
      [...parent.children].flatMap((child) => byText(child, childDepth));
    if (node instanceof Document || node instanceof DocumentFragment) return below(node, depth);
    if (!(node instanceof HTMLElement)) return [];
    const [text, wanted] = ignoreCase ? [node.innerText.toUpperCase(), value.toUpperCase()] : [node.innerText, value];
    if (!text.includes(wanted)) return [];
    const inner = depth === 0 ? [] : below(node, depth - 1);
    if (inner.length > 0) return inner;
    return matchType === 'partial' || text === wanted ? [node] : [];
  };

  let found: Node[] = [];
  try {
    for (const root of startNodes.length > 0 ? startNodes : [document]) {
      if (locator.type === 'innerText') found = found.concat(byText(root, locator.maxDepth ?? Infinity));
      else found = found.concat(locator.type === 'css' ? byCss(root) : byXPath(root));
    }
  } catch (error) {
    if (error instanceof DOMException && error.name === 'SyntaxError') return error.message;
    throw error;
  }
  return found.slice(0, max ?? undefined);
}

/** Whether `node` is `root`, or is shown inside it: as a descendant, in a shadow tree or through a slot. */
function isShownIn(root: Node, node: Node | null): boolean {
  while (node && node !== root) {
    node = node instanceof ShadowRoot ? node.host : ((node as Element).assignedSlot ?? node.parentNode);
  }
  return node === root;
}

/** Of the nodes after the first `startCount`, the elements that are shown inside those start nodes. */
export function elementsWithin(max: number | null, startCount: number, ...nodes: Node[]): Node[] {
  const roots = startCount > 0 ? nodes.slice(0, startCount) : [document];
  const elements = nodes.slice(startCount).filter((node) => node instanceof Element);
  return roots.flatMap((root) => elements.filter((element) => isShownIn(root, element))).slice(0, max ?? undefined);
}

export function itself(node: Node): Node[] {
  return [node];
}
