import type { Navigable } from '../../model/objects.ts';
import type { Point } from './actions.ts';

/** Where a frame's viewport lies in its tab's: its corner, and how far one of its pixels to the right or down leads. */
export class Placement {
  constructor(
    readonly corner: Point = { x: 0, y: 0 },
    readonly right: Point = { x: 1, y: 0 },
    readonly down: Point = { x: 0, y: 1 },
  ) {}

  toTab({ x, y }: Point): Point {
    const { corner, right, down } = this;
    return { x: corner.x + x * right.x + y * down.x, y: corner.y + x * right.y + y * down.y };
  }

  fromTab(point: Point): Point {
    const { right, down } = this;
    const { x, y } = from(this.corner, point);
    const determinant = right.x * down.y - right.y * down.x;
    return { x: (x * down.y - y * down.x) / determinant, y: (y * right.x - x * right.y) / determinant };
  }
}

const from = (start: Point, end: Point): Point => ({ x: end.x - start.x, y: end.y - start.y });

/** One pixel's share of an edge that is `size` pixels long. CDP rounds `size`, so a near match means no scaling. */
function pixelAlong(edge: Point, size: number): Point {
  const length = Math.hypot(edge.x, edge.y);
  const pixels = (Math.abs(length - size) < 1 ? length : size) || 1;
  return { x: edge.x / pixels, y: edge.y / pixels };
}

/** Follows the frame's position, zoom and CSS transforms, but not a perspective. */
export async function placementOf(frame: Navigable): Promise<Placement> {
  if (!frame.parent) return new Placement();
  // Box models are relative to the root frame of the target that holds the element.
  const { target } = frame.parent;
  const [{ model }, outer] = await Promise.all([
    target
      .send('DOM.getFrameOwner', { frameId: frame.id })
      .then(({ backendNodeId }) => target.send('DOM.getBoxModel', { backendNodeId })),
    placementOf(target.navigable ?? frame.top),
  ]);
  // A quad lists its corners clockwise from the top left.
  const corner = (quad: number[], index: number): Point =>
    outer.toTab({ x: quad[2 * index]!, y: quad[2 * index + 1]! });
  const edgeTo = (index: number): Point => from(corner(model.border, 0), corner(model.border, index));
  return new Placement(
    corner(model.content, 0),
    pixelAlong(edgeTo(1), model.width),
    pixelAlong(edgeTo(3), model.height),
  );
}
