export interface Rect {
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface Geometry {
  viewport: Rect;
  document: Rect;
  /** `null` for a node that is no element of this document. */
  element: Rect | null;
  devicePixelRatio: number;
  /** Whether the viewport is all that the tab shows: there are no scroll bars, and no zoom. */
  fillsTab: boolean;
}

/** All in CSS pixels from the origin of the document. */
export function measure(node?: Node): Geometry {
  const { pageLeft, pageTop, width, height, scale } = visualViewport!;
  const root = document.documentElement as Element | null;
  const box = node instanceof Element && node.ownerDocument === document ? node.getBoundingClientRect() : null;
  return {
    viewport: { x: pageLeft, y: pageTop, width, height },
    document: { x: 0, y: 0, width: root?.scrollWidth ?? 0, height: root?.scrollHeight ?? 0 },
    element: box && { x: box.x + pageLeft, y: box.y + pageTop, width: box.width, height: box.height },
    devicePixelRatio,
    fillsTab: width === innerWidth && height === innerHeight && scale === 1,
  };
}
