import { BidiError } from '../../../bidi/errors.ts';
import { parseSharedId } from '../../model/nodes.ts';
import type { Navigable } from '../../model/objects.ts';
import { callInPage, NodeRef } from '../../model/page-function.ts';
import { inUtilityRealm } from '../../model/window-realms.ts';
import type { Destination, Point } from './actions.ts';
import { placementOf } from './frame-placement.ts';
import { inViewCenter, nextPaint, type Size, viewportSize } from './geometry.page.ts';

/** A frame that is out of view, or may run no script, never reports a paint. */
const PAINT_PATIENCE_MS = 250;

/** Waits for a paint. Only then does the browser know where cross-site frames are, and the page how far it has scrolled. */
export async function painted(frame: Navigable): Promise<void> {
  const paint = inUtilityRealm(frame, (realm) => callInPage(realm, nextPaint));
  await frame.target.unlessBlocked(paint, PAINT_PATIENCE_MS);
}

export interface GeometryOptions {
  /** The size of the viewport, if the caller has just measured it. */
  viewport?: Size;
  /** Runs before an element is used as an origin. */
  prepareOrigin?: (sharedId: string) => Promise<unknown>;
}

/** Turns the destinations of one command's actions into points. */
export class Geometry {
  readonly #frame: Navigable;
  readonly #prepareOrigin: GeometryOptions['prepareOrigin'];
  #viewport: Size | undefined;

  constructor(frame: Navigable, { viewport, prepareOrigin }: GeometryOptions) {
    this.#frame = frame;
    this.#viewport = viewport;
    this.#prepareOrigin = prepareOrigin;
  }

  /** https://w3c.github.io/webdriver/#dfn-get-coordinates-relative-to-an-origin */
  async locate({ origin = 'viewport', x, y }: Destination, pointer: Point): Promise<{ position: Point; inTab: Point }> {
    let frame = this.#frame;
    let start = origin === 'pointer' ? pointer : { x: 0, y: 0 };
    let viewport: Size | undefined;
    if (typeof origin === 'object') {
      const { sharedId } = origin.element;
      await this.#prepareOrigin?.(sharedId);
      const owner = frame.session.navigables.get(parseSharedId(sharedId)?.context ?? '');
      if (owner?.top === frame.top) frame = owner;
      start = viewport = await centerOf(frame, sharedId);
    }
    const position = { x: start.x + x, y: start.y + y };
    viewport ??= await this.#viewportFor(position);
    if (!contains(viewport, position)) {
      const size = viewport ? ` of ${viewport.width} by ${viewport.height}` : '';
      const message = `The point (${position.x}, ${position.y}) is outside the viewport${size}`;
      throw new BidiError('move target out of bounds', message);
    }
    return { position, inTab: (await placementOf(frame)).toTab(position) };
  }

  /** Measures once, and again before a point is refused. A page that cannot answer still gets its input. */
  async #viewportFor(point: Point): Promise<Size | undefined> {
    if (this.#viewport && contains(this.#viewport, point)) return this.#viewport;
    const size = inUtilityRealm(this.#frame, (realm) => callInPage(realm, viewportSize));
    this.#viewport = await this.#frame.target.unlessBlocked(size);
    return this.#viewport;
  }
}

function contains(size: Size | undefined, { x, y }: Point): boolean {
  return x >= 0 && y >= 0 && (!size || (x <= size.width && y <= size.height));
}

async function centerOf(frame: Navigable, sharedId: string): Promise<Point & Size> {
  if (frame.target !== frame.top.target) await painted(frame);
  const center = await inUtilityRealm(frame, (realm) => callInPage(realm, inViewCenter, new NodeRef(sharedId)));
  if (center === 'no element') throw new BidiError('no such element', `The origin ${sharedId} is no element`);
  if (center === 'no box') throw new BidiError('move target out of bounds', `The origin ${sharedId} is not rendered`);
  return center;
}
