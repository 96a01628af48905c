import type { Protocol } from 'devtools-protocol';
import type { BrowsingContext, Emulation } from 'webdriver-bidi-protocol';
import { invalidArgument, unsupportedOperation } from '../../../bidi/errors.ts';
import { CdpError } from '../../../cdp/errors.ts';
import { callExpression } from '../../../common/page-source.ts';
import type { Session, Target } from '../../model/objects.ts';
import { effect, scopedSetting, scopeOf } from '../../model/settings.ts';
import { overrideScreen, type ScreenValues } from './device.page.ts';

/** Chromium's own limits. */
const MAX_PIXELS = 10_000_000;
const MAX_TOUCH_POINTS = 16;

/** A size or ratio of 0 stands for the browser's own, as in CDP. */
const viewport = scopedSetting<BrowsingContext.Viewport>();
const devicePixelRatio = scopedSetting<number>();
const mobile = scopedSetting<boolean>();
export const screenArea = scopedSetting<Emulation.ScreenArea>();
export const screenOrientation = scopedSetting<Emulation.ScreenOrientation>();
export const scrollbarType = scopedSetting<'classic' | 'overlay'>();
export const textLayoutMode = scopedSetting<'mobile'>();
export const viewportMeta = scopedSetting<true>();

export const maxTouchPoints = scopedSetting<number>({
  apply: (target, points) =>
    target.send('Emulation.setTouchEmulationEnabled', { enabled: points !== undefined, maxTouchPoints: points }),
});

/** https://w3c.github.io/screen-orientation/#dfn-screen-orientation-values-lists */
const ORIENTATIONS = {
  'portrait-primary': { type: 'portraitPrimary', portrait: 0, landscape: 90 },
  'landscape-primary': { type: 'landscapePrimary', portrait: 90, landscape: 0 },
  'portrait-secondary': { type: 'portraitSecondary', portrait: 180, landscape: 270 },
  'landscape-secondary': { type: 'landscapeSecondary', portrait: 270, landscape: 180 },
} as const;

const toCdpOrientation = ({ natural, type }: Emulation.ScreenOrientation): Protocol.Emulation.ScreenOrientation => ({
  type: ORIENTATIONS[type].type,
  angle: ORIENTATIONS[type][natural],
});

export const deviceMetrics = effect<Partial<Protocol.Emulation.SetDeviceMetricsOverrideRequest>>({
  targets: ['page'],
  compute(target) {
    const size = target.setting(viewport);
    const screen = target.setting(screenArea);
    const orientation = target.setting(screenOrientation);
    const metrics = {
      width: size?.width,
      height: size?.height,
      deviceScaleFactor: target.setting(devicePixelRatio),
      mobile: target.setting(mobile),
      screenWidth: screen?.width,
      screenHeight: screen?.height,
      screenOrientation: orientation && toCdpOrientation(orientation),
      scrollbarType: target.setting(scrollbarType) === 'overlay' && 'overlay',
      viewportMeta: target.setting(viewportMeta) && 'enable',
      textLayoutMode: target.setting(textLayoutMode),
    };
    const overridden = Object.entries(metrics).filter(([, value]) => value);
    return overridden.length > 0 ? Object.fromEntries(overridden) : undefined;
  },
  async apply(target, metrics, previous) {
    // Only clearing gives the view its own size back.
    const clear = !metrics || (previous?.width !== undefined && metrics.width === undefined);
    const defaults = { width: 0, height: 0, deviceScaleFactor: 0, mobile: false };
    await Promise.all([
      clear && target.send('Emulation.clearDeviceMetricsOverride'),
      metrics && target.send('Emulation.setDeviceMetricsOverride', { ...defaults, ...metrics }),
    ]);
    // The view's own size reaches the page only with a later frame. A capture draws one, even in a hidden tab.
    if (clear && previous?.width !== undefined) {
      await target.send('Page.captureScreenshot', { format: 'jpeg', quality: 0 }).catch((error: unknown) => {
        // Chromium refuses to capture a view that has no size, which then has no frame to wait for.
        if (!(error instanceof CdpError)) throw error;
      });
    }
  },
});

const screenScripts = new WeakMap<Target, Promise<{ identifier: string }>>();

/** A cross-site frame keeps the real screen, and CDP refuses to change that. Its scripts at least get the tab's values. */
export const frameScreen = effect<ScreenValues>({
  targets: ['iframe'],
  compute(target) {
    const orientation = target.setting(screenOrientation);
    const values = {
      ratio: target.setting(devicePixelRatio) || undefined,
      ...target.setting(screenArea),
      ...(orientation && { type: orientation.type, angle: toCdpOrientation(orientation).angle }),
    };
    return Object.values(values).some(Boolean) ? values : undefined;
  },
  apply(target, values = {}) {
    const earlier = screenScripts.get(target);
    const source = callExpression(overrideScreen, values);
    const added = target.send('Page.addScriptToEvaluateOnNewDocument', { source, runImmediately: target.running });
    screenScripts.set(target, added);
    return Promise.all([added, earlier?.then((id) => target.send('Page.removeScriptToEvaluateOnNewDocument', id))]);
  },
});

export function checkSize(size: Emulation.ScreenArea | null | undefined): void {
  if (size && [size.width, size.height].some((length) => length < 1 || length > MAX_PIXELS)) {
    throw unsupportedOperation(
      `Chromium emulates sizes from 1 to ${MAX_PIXELS} pixels, not ${size.width}x${size.height}`,
    );
  }
}

export function checkTouchPoints(points: number | null): void {
  if (points !== null && points > MAX_TOUCH_POINTS) {
    throw unsupportedOperation(`Chromium emulates at most ${MAX_TOUCH_POINTS} touch points, not ${points}`);
  }
}

/**
 * https://w3c.github.io/webdriver-bidi/#command-browsingContext-setViewport
 * Unlike with other overrides, the last command wins over a nearer one, and `null` gives the browser's own value.
 */
export function setViewport(session: Session, params: BrowsingContext.SetViewportParameters): Promise<void> {
  const { context, userContexts } = params;
  if ((context === undefined) === (userContexts === undefined))
    throw invalidArgument('Give either context or userContexts');
  const scope = scopeOf(session, context === undefined ? { userContexts } : { contexts: [context] });
  checkSize(params.viewport);
  const tabs = session.topLevels().filter((tab) => scope.includes(tab.userContext));
  const { settings } = session;
  for (const level of [...scope, ...tabs]) {
    if (params.viewport !== undefined) settings.store(viewport, level, params.viewport ?? { width: 0, height: 0 });
    if (params.devicePixelRatio !== undefined) settings.store(devicePixelRatio, level, params.devicePixelRatio ?? 0);
  }
  return settings.sync();
}

/** Makes every tab that of a phone or tablet. A later `setViewport` still wins. */
export function emulateDevice(
  session: Session,
  device: BrowsingContext.Viewport & { pixelRatio: number; touch: boolean; mobile: boolean },
): Promise<void> {
  const { settings } = session;
  settings.store(viewport, session, { width: device.width, height: device.height });
  settings.store(devicePixelRatio, session, device.pixelRatio);
  settings.store(mobile, session, device.mobile);
  settings.store(maxTouchPoints, session, device.touch ? 1 : undefined);
  return settings.sync();
}
