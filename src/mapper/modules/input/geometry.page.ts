export interface Size {
  width: number;
  height: number;
}

export function viewportSize(): Size {
  return { width: innerWidth, height: innerHeight };
}

/** https://w3c.github.io/webdriver/#dfn-center-point, or why the node has none. */
export function inViewCenter(node: Node): (Size & { x: number; y: number }) | 'no element' | 'no box' {
  if (node.nodeType !== Node.ELEMENT_NODE) return 'no element';
  const rects = [...(node as Element).getClientRects()];
  // An inline element that begins with a block or a line break has an empty first box.
  const rect = rects.find(({ width, height }) => width > 0 && height > 0) ?? rects[0];
  if (!rect) return 'no box';
  return {
    x: Math.floor((Math.max(0, rect.left) + Math.min(innerWidth, rect.right)) / 2),
    y: Math.floor((Math.max(0, rect.top) + Math.min(innerHeight, rect.bottom)) / 2),
    width: innerWidth,
    height: innerHeight,
  };
}

/** Resolves once a frame has been drawn, or at once in a page that draws none. */
export function nextPaint(): Promise<void> | undefined {
  if (document.hidden) return undefined;
  return new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(() => resolve())));
}
