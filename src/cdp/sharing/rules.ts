/** Which CDP calls a session may make in a shared browser. A call that is not named here is refused. */

/** On the session of a tab, frame or worker, these domains reach only that target and its browser context. */
const TARGET_DOMAINS = new Set(
  `Accessibility Animation Audits Autofill BackgroundService CSS CacheStorage Console DOM DOMDebugger DOMSnapshot
  DOMStorage Debugger DeviceAccess DeviceOrientation DigitalCredentials Emulation EventBreakpoints FedCm Fetch
  FileSystem HeapProfiler IO IndexedDB Input Inspector LayerTree Log Media Network Overlay Page Performance
  PerformanceTimeline Preload Profiler Runtime Schema Security ServiceWorker Storage WebAudio WebAuthn`.split(/\s+/),
);

/** The exceptions in those domains: all windows are on the same screens. */
const BROWSER_WIDE = /^Emulation\.(add|remove|update|setPrimary)Screen$/;

/**
 * What makes a call safe:
 * - `free`: nothing more.
 * - `context`: it gets the session's own browser context where it names none.
 * - `cookies`: it goes to the browser's own CDP session, with the browser context of the target that it was sent to.
 * - `target`, `window`, `session`, `download`: the one that it names is the session's own.
 * - `view`: the view answers it, or reads the reply.
 */
export type Rule = 'free' | 'context' | 'cookies' | 'target' | 'window' | 'session' | 'download' | 'view';

/** Calls that reach the whole browser from any CDP session. */
const ANYWHERE: Record<string, Rule> = {
  'Browser.cancelDownload': 'download',
  'Browser.close': 'view',
  'Browser.getBrowserCommandLine': 'free',
  'Browser.getVersion': 'free',
  'Browser.getWindowBounds': 'window',
  'Browser.getWindowForTarget': 'view',
  'Browser.grantPermissions': 'context',
  'Browser.resetPermissions': 'context',
  'Browser.setContentsSize': 'window',
  'Browser.setDownloadBehavior': 'view',
  'Browser.setPermission': 'context',
  'Browser.setWindowBounds': 'window',
  'SystemInfo.getFeatureState': 'free',
  'SystemInfo.getInfo': 'free',
  'Target.activateTarget': 'target',
  'Target.attachToTarget': 'target',
  'Target.closeTarget': 'view',
  'Target.createBrowserContext': 'view',
  'Target.createTarget': 'view',
  'Target.disposeBrowserContext': 'view',
  'Target.getBrowserContexts': 'view',
  'Target.getTargetInfo': 'target',
  'Target.getTargets': 'view',
};

const ON_BROWSER: Record<string, Rule> = {
  ...ANYWHERE,
  'Security.setIgnoreCertificateErrors': 'view',
  'Storage.clearCookies': 'context',
  'Storage.getCookies': 'context',
  'Storage.setCookies': 'context',
  'Target.detachFromTarget': 'session',
  'Target.setAutoAttach': 'view',
};

const ON_TARGET: Record<string, Rule> = {
  ...ANYWHERE,
  'Memory.getDOMCounters': 'free',
  // An older browser runs these on its real default context, whatever the target.
  'Storage.clearCookies': 'cookies',
  'Storage.getCookies': 'cookies',
  'Storage.setCookies': 'cookies',
  // These two reach only the target's own children.
  'Target.detachFromTarget': 'free',
  'Target.setAutoAttach': 'free',
};

/** The rule for a call on the browser's own CDP session or on a target's; `undefined` refuses it. */
export function ruleFor(method: string, onBrowser: boolean): Rule | undefined {
  const rules = onBrowser ? ON_BROWSER : ON_TARGET;
  if (Object.hasOwn(rules, method)) return rules[method];
  const domain = method.slice(0, method.indexOf('.'));
  return !onBrowser && TARGET_DOMAINS.has(domain) && !BROWSER_WIDE.test(method) ? 'free' : undefined;
}
