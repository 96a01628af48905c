import { isDeepStrictEqual } from 'node:util';
import type { Protocol } from 'devtools-protocol';
import type { BrowsingContext } from 'webdriver-bidi-protocol';
import { BidiError, invalidArgument } from '../../../bidi/errors.ts';
import { CdpError } from '../../../cdp/errors.ts';
import { frameOffset } from '../../model/frame-offset.ts';
import type { Navigable } from '../../model/objects.ts';
import { callInPage, NodeRef } from '../../model/page-function.ts';
import { inUtilityRealm } from '../../model/window-realms.ts';
import { whileActive } from './navigation.ts';
import { type Geometry, measure, type Rect } from './screenshot.page.ts';

type Params = Omit<BrowsingContext.CaptureScreenshotParameters, 'context'>;

/** https://w3c.github.io/webdriver-bidi/#rectangle-intersection */
function intersect(a: Rect, b: Rect): Rect {
  const along = (start: 'x' | 'y', size: 'width' | 'height'): [number, number] => {
    const from = Math.max(...[a, b].map((rect) => Math.min(rect[start], rect[start] + rect[size])));
    const to = Math.min(...[a, b].map((rect) => Math.max(rect[start], rect[start] + rect[size])));
    return [from, Math.max(to - from, 0)];
  };
  const [[x, width], [y, height]] = [along('x', 'width'), along('y', 'height')];
  return { x, y, width, height };
}

const moved = (rect: Rect, x: number, y: number): Rect => ({ ...rect, x: rect.x + x, y: rect.y + y });

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-captureScreenshot */
export function captureScreenshot(navigable: Navigable, params: Params): Promise<{ data: string }> {
  return navigable.captures.run(navigable.lifetime, () => capture(navigable, params));
}

async function capture(navigable: Navigable, params: Params): Promise<{ data: string }> {
  const { top } = navigable;
  const format = encoding(params.format);
  const element = params.clip?.type === 'element' ? new NodeRef(params.clip.element.sharedId) : undefined;
  let geometry = await inUtilityRealm(navigable, (realm) => callInPage(realm, measure, element));
  let rect = clipRect(geometry, params);
  if (navigable !== top) {
    // Only the part of a frame that is in its viewport is ever painted.
    const { viewport } = geometry;
    const offset = await frameOffset(navigable);
    geometry = await inUtilityRealm(top, (realm) => callInPage(realm, measure));
    rect = moved(
      intersect(rect, viewport),
      geometry.viewport.x + offset.x - viewport.x,
      geometry.viewport.y + offset.y - viewport.y,
    );
  }
  if (rect.width === 0 || rect.height === 0)
    throw new BidiError('unable to capture screen', 'The area to capture is empty');

  const { maxWidth = Infinity, maxHeight = Infinity } = params.imageSize ?? {};
  const { devicePixelRatio, viewport } = geometry;
  const scale = Math.min(1, maxWidth / (rect.width * devicePixelRatio), maxHeight / (rect.height * devicePixelRatio));
  const visible = intersect(rect, viewport);
  // Chromium never answers for an image of less than one pixel.
  const clip = { ...rect, width: Math.max(rect.width, 1 / scale), height: Math.max(rect.height, 1 / scale), scale };
  // For a clip Chromium lays the tab out anew, which costs a frame. The whole tab needs none.
  const wholeTab = geometry.fillsTab && scale === 1 && isDeepStrictEqual(rect, viewport);
  try {
    return await whileActive(top, () =>
      top.target.send('Page.captureScreenshot', {
        ...format,
        clip: wholeTab ? undefined : clip,
        captureBeyondViewport: visible.width < rect.width || visible.height < rect.height,
      }),
    );
  } catch (error) {
    throw error instanceof CdpError ? new BidiError('unable to capture screen', error.reason) : error;
  }
}

function clipRect(geometry: Geometry, { origin = 'viewport', clip }: Params): Rect {
  const whole = geometry[origin];
  if (!clip) return whole;
  if (clip.type === 'box') return intersect(whole, moved(clip, whole.x, whole.y));
  if (!geometry.element) throw new BidiError('no such element', 'The node to clip to is no element of this document');
  return intersect(whole, geometry.element);
}

function encoding({ type, quality }: Params['format'] = { type: 'image/png' }): Protocol.Page.CaptureScreenshotRequest {
  const format = (['png', 'jpeg', 'webp'] as const).find((name) => type.toLowerCase() === `image/${name}`);
  if (!format) {
    throw invalidArgument(
      `params.format.type: expected image/png, image/jpeg or image/webp, got ${JSON.stringify(type)}`,
    );
  }
  if (format === 'png') return { format, optimizeForSpeed: true };
  return { format, quality: quality === undefined ? undefined : Math.round(quality * 100) };
}
