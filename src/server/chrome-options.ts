import { z } from 'zod';
import { JsUint } from '../bidi/schemas/common.ts';
import { ClientHints } from '../bidi/schemas/emulation.ts';
import devices from './devices.json' with { type: 'json' };

/** Each dot in a key is a level of the file, and Chromium reads no file of more than 200. */
const MAX_KEY_PARTS = 100;

const Tree = z
  .record(z.string(), z.unknown())
  .refine(
    (tree) => Object.keys(tree).every((key) => key.split('.', MAX_KEY_PARTS + 1).length <= MAX_KEY_PARTS),
    `keys of at most ${MAX_KEY_PARTS} parts`,
  );

const isDevice = (name: string): name is keyof typeof devices => Object.hasOwn(devices, name);

const Emulation = z.looseObject({
  deviceName: z
    .string()
    .refine(
      isDevice,
      'the name of a device in Chrome DevTools, such as "Pixel 7" (or else give deviceMetrics and userAgent)',
    )
    .optional(),
  deviceMetrics: z
    .object({
      width: JsUint.default(0),
      height: JsUint.default(0),
      pixelRatio: z.number().min(0).default(0),
      touch: z.boolean().default(true),
      mobile: z.boolean().default(true),
    })
    .optional(),
  userAgent: z.string().optional(),
  clientHints: ClientHints.optional(),
});

/** A named device gives whatever the client does not. */
const MobileEmulation = Emulation.transform((given): typeof given =>
  given.deviceName === undefined ? given : { ...devices[given.deviceName], ...given },
);

/** CDP's types of target that have a page of their own. Tabs are always windows. */
export const WINDOW_TYPES = ['app', 'background_page', 'browser_ui', 'other', 'webview'];

/** The keys of `goog:chromeOptions` that we read. Others are kept, so that `ignoredOptions` can name them. */
export const ChromeOptions = z
  .looseObject({
    args: z.array(z.string()),
    binary: z.string(),
    debuggerAddress: z.string(),
    detach: z.boolean(),
    devToolsEventsToLog: z.array(z.string()),
    excludeSwitches: z.array(z.string()),
    extensions: z.array(z.string()),
    localState: Tree,
    mobileEmulation: MobileEmulation,
    perfLoggingPrefs: z
      .object({
        enableNetwork: z.boolean(),
        enablePage: z.boolean(),
        traceCategories: z.string(),
        bufferUsageReportingInterval: z.int().min(1),
      })
      .partial(),
    prefs: Tree,
    windowTypes: z.array(z.string()),
  })
  .partial();

export type ChromeOptions = z.infer<typeof ChromeOptions>;

/** What kind of session the options are for. */
export interface SessionKind {
  /** Whether it has a classic side. */
  http: boolean;
  launched: boolean;
  /** Whether its browser can run on without us. */
  detached: boolean;
  trusted: boolean;
  /** The headless shell reads no preferences. */
  preferences: boolean;
}

const FOR_LAUNCHING = ['args', 'binary', 'excludeSwitches', 'localState', 'prefs'];
const FOR_CLASSIC = ['devToolsEventsToLog', 'perfLoggingPrefs'];
/** `Local State` turns on the experiments of `chrome://flags`, and so any switch. Other windows are the browser's own pages. */
const FOR_TRUSTED = ['localState', 'windowTypes'];

/** Client libraries send `args: []` and `binary: ""` unasked. */
const isEmpty = (value: unknown): boolean =>
  value === '' || (typeof value === 'object' && value !== null && Object.keys(value).length === 0);

/** The keys that have no effect in this kind of session. */
export function ignoredOptions(
  options: ChromeOptions,
  { http, launched, detached, trusted, preferences }: SessionKind,
): string[] {
  const idle = [...(launched ? [] : FOR_LAUNCHING), ...(http ? [] : FOR_CLASSIC), ...(trusted ? [] : FOR_TRUSTED)];
  if (!preferences) idle.push('prefs', 'localState');
  const keys = Object.keys(options).filter((key) => {
    if (key === 'detach') return options.detach && !detached;
    if (key === 'w3c') return options.w3c !== true;
    return Object.hasOwn(ChromeOptions.shape, key) ? idle.includes(key) && !isEmpty(options[key]) : true;
  });
  const unread = Object.keys(options.mobileEmulation ?? {}).filter((key) => !Object.hasOwn(Emulation.shape, key));
  const pageless = (options.windowTypes ?? []).filter((type) => type !== 'page' && !WINDOW_TYPES.includes(type));
  return [...keys, ...unread.map((key) => `mobileEmulation.${key}`), ...pageless.map((type) => `windowTypes.${type}`)];
}
