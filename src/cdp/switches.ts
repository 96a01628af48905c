import { statfsSync } from 'node:fs';

export interface SwitchOptions {
  headless: boolean;
  sandbox: boolean;
  /** They come last, and so win over ours. */
  args: string[];
  /** Names of our own switches to leave out. */
  excludeSwitches: string[];
  /** Sessions will share the browser. It opens no first tab, as each session makes its own. */
  shared?: boolean;
}

const DEFAULTS = [
  // No traffic and no work that a test did not ask for.
  '--disable-background-networking',
  '--disable-breakpad',
  '--disable-client-side-phishing-detection',
  '--disable-component-extensions-with-background-pages',
  '--disable-component-update',
  '--disable-default-apps',
  '--disable-sync',
  '--metrics-recording-only',
  '--no-service-autorun',
  '--disable-features=Translate,OptimizationHints,AutofillServerCommunication,NetworkTimeServiceQuerying',
  // Parts of the browser's own interface that each cost a process.
  '--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI',
  // Chromium drops a navigation that repeats one under way, as it would a double click.
  '--disable-features=IgnoreDuplicateNavs',
  // No questions for a user.
  '--no-first-run',
  '--no-default-browser-check',
  '--disable-search-engine-choice-screen',
  '--disable-hang-monitor',
  '--disable-prompt-on-repost',
  '--password-store=basic',
  '--use-mock-keychain',
  // A tab in the background, or one that has only just loaded, behaves like any other.
  '--allow-pre-commit-input',
  '--disable-background-timer-throttling',
  '--disable-backgrounding-occluded-windows',
  '--disable-renderer-backgrounding',
  '--disable-ipc-flooding-protection',
  '--disable-popup-blocking',
  '--enable-automation',
  // Older versions load an extension over CDP only with this.
  '--enable-unsafe-extension-debugging',
];

/** Where each test has a fresh context, each of these saves about a tenth of a suite's CPU time. */
const SHARED_DEFAULTS = [
  // A spare renderer serves only the context that it was started for, which by then has often gone.
  '--disable-features=SpareRendererForSitePerProcess',
  // A navigation within a site keeps its frame and compositor, where Chromium would build new ones.
  '--disable-features=RenderDocument',
];

/** Chromium reads only the last of each of these, so their values are joined. */
const LISTS = ['enable-features', 'disable-features', 'enable-blink-features', 'disable-blink-features'];

/** Renderers crash when shared memory runs out, and Docker gives 64 MB of it. */
const MIN_SHARED_MEMORY = 512 * 2 ** 20;

/** Clients may leave out the dashes, as chromedriver allows. */
export const normalizeSwitch = (arg: string): string => (/^[a-z][\w-]*(=|$)/i.test(arg) ? `--${arg}` : arg);

export const switchName = (arg: string): string => /^-*([^=]*)/.exec(arg)![1]!.trim();

export const switchValue = (args: string[], name: string): string | undefined =>
  args.findLast((arg) => switchName(arg) === name)?.replace(/^[^=]*=?/, '');

export const isRoot = (): boolean => process.getuid?.() === 0;

/** The size of `/dev/shm` in bytes, if that is too small for Chromium. */
export function smallSharedMemory(): number | undefined {
  try {
    const { bsize, blocks } = statfsSync('/dev/shm');
    return bsize * blocks < MIN_SHARED_MEMORY ? bsize * blocks : undefined;
  } catch {
    return undefined;
  }
}

export function browserSwitches({ headless, sandbox, args, excludeSwitches, shared }: SwitchOptions): string[] {
  const excluded = new Set(excludeSwitches.map(switchName));
  const ours = [
    ...DEFAULTS,
    ...(shared ? SHARED_DEFAULTS : []),
    ...(headless ? ['--headless'] : []),
    // Chromium refuses to run its sandbox as root.
    ...(sandbox && !isRoot() ? [] : ['--no-sandbox']),
    ...(smallSharedMemory() === undefined ? [] : ['--disable-dev-shm-usage']),
  ].filter((arg) => !excluded.has(switchName(arg)));
  const all = [...ours, ...args.map(normalizeSwitch)];

  const valuesOf = (list: string[], name: string): string[] =>
    list.filter((arg) => switchName(arg) === name).flatMap((arg) => switchValue([arg], name)!.split(','));
  const enabled = new Set(valuesOf(all, 'enable-features'));
  const joined = LISTS.flatMap((name) => {
    const values = valuesOf(all, name).filter((value) => value && !(name === 'disable-features' && enabled.has(value)));
    return values.length > 0 ? `--${name}=${[...new Set(values)].join()}` : [];
  });
  return [...all.filter((arg) => !LISTS.includes(switchName(arg))), ...joined];
}
