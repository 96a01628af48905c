import { z } from 'zod';
import { invalidArgument } from '../bidi/errors.ts';
import { parse, quote } from '../bidi/parse.ts';
import { JsUint } from '../bidi/schemas/common.ts';
import type { Browser } from '../cdp/browser.ts';
import { LoggingPrefs } from '../classic/extras/log.ts';
import { ChromeOptions, ignoredOptions, type SessionKind } from './chrome-options.ts';
import { ignoredProxyKeys, ProxyCapability } from './proxy-capability.ts';

const Handler = z.enum(['accept', 'accept and notify', 'dismiss', 'dismiss and notify', 'ignore']);

const Timeout = JsUint.nullable();

const Capabilities = z
  .looseObject({
    acceptInsecureCerts: z.boolean(),
    browserName: z.string(),
    browserVersion: z.string(),
    // chromedriver needs it for `network_connection`, which we always serve.
    networkConnectionEnabled: z.boolean(),
    platformName: z.string(),
    pageLoadStrategy: z.enum(['none', 'eager', 'normal']),
    proxy: ProxyCapability,
    setWindowRect: z.boolean(),
    strictFileInteractability: z.boolean(),
    timeouts: z.strictObject({ implicit: Timeout, pageLoad: Timeout, script: Timeout }).partial(),
    unhandledPromptBehavior: z.union([
      Handler,
      z.partialRecord(z.enum(['alert', 'beforeUnload', 'confirm', 'default', 'file', 'prompt']), Handler),
    ]),
    userAgent: z.string(),
    webSocketUrl: z.boolean(),
    'goog:chromeOptions': ChromeOptions,
    'goog:loggingPrefs': LoggingPrefs,
    'mapper:browserLogs': z.boolean(),
    'mapper:ownBrowser': z.boolean(),
    'se:downloadsEnabled': z.boolean(),
  })
  .partial();

export type Capabilities = z.infer<typeof Capabilities>;

const Request = z.object({
  alwaysMatch: z.record(z.string(), z.unknown()).optional(),
  firstMatch: z.array(z.record(z.string(), z.unknown())).min(1).optional(),
});

const BROWSER_NAMES = ['chrome', 'chromium', 'chrome-headless-shell'];
const PLATFORM_NAME = { darwin: 'mac', win32: 'windows' }[process.platform as string] ?? process.platform;

/** https://w3c.github.io/webdriver/#dfn-validate-capabilities */
function validate(capabilities: Record<string, unknown>, name: string): Capabilities {
  const entries = Object.entries(capabilities).filter(([, value]) => value !== null);
  const unknown = entries.find(([key]) => !key.includes(':') && !Object.hasOwn(Capabilities.shape, key));
  if (unknown)
    throw invalidArgument(`${name}: ${quote(unknown[0])} is no capability; a vendor's own has a prefix and a colon`);
  return parse(Capabilities, Object.fromEntries(entries), name);
}

/** One set of capabilities that a client would accept. */
export interface Candidate {
  /** Those that decide whether it matches. */
  criteria: Pick<Capabilities, 'browserName' | 'browserVersion' | 'platformName'>;
  /** The program or the address that it names, if any. */
  source: string | undefined;
  /** Its `se:name`. */
  name: string | undefined;
  /** Copies `alwaysMatch`, so it is called only for a candidate that gets a browser. */
  merge(): Capabilities;
}

/** The candidates of a request, best first. https://w3c.github.io/webdriver/#processing-capabilities */
export function readCapabilities(request: unknown): Candidate[] {
  const { alwaysMatch = {}, firstMatch = [{}] } = parse(Request, request, 'capabilities');
  const required = validate(alwaysMatch, 'capabilities.alwaysMatch');
  return firstMatch.map((entry, index) => {
    const optional = validate(entry, `capabilities.firstMatch[${index}]`);
    const twice = Object.keys(optional).find((key) => Object.hasOwn(required, key));
    if (twice) throw invalidArgument(`The capability ${quote(twice)} is in both alwaysMatch and firstMatch`);
    const chrome = optional['goog:chromeOptions'] ?? required['goog:chromeOptions'];
    const name = optional['se:name'] ?? required['se:name'];
    return {
      name: typeof name === 'string' ? name : undefined,
      criteria: {
        browserName: optional.browserName ?? required.browserName,
        browserVersion: optional.browserVersion ?? required.browserVersion,
        platformName: optional.platformName ?? required.platformName,
      },
      source: chrome?.debuggerAddress || chrome?.binary || undefined,
      merge: () => ({ ...required, ...optional }),
    };
  });
}

export const versionOf = (browser: Browser): string => browser.version.product.replace(/^.*\//, '');

/** Why we cannot serve these capabilities, if so. The version is compared once it is known. */
export function mismatch(
  { browserName, platformName, browserVersion }: Candidate['criteria'],
  version?: string,
): string | undefined {
  if (browserName && !BROWSER_NAMES.includes(browserName)) return `browserName is "chrome", not ${quote(browserName)}`;
  if (platformName && platformName !== PLATFORM_NAME && platformName.toLowerCase() !== 'any') {
    return `platformName is "${PLATFORM_NAME}", not ${quote(platformName)}`;
  }
  if (!version || !browserVersion || ['stable', 'latest'].includes(browserVersion)) return undefined;
  const matches = `${version}.`.startsWith(`${browserVersion}.`);
  return matches ? undefined : `browserVersion is "${version}", not ${quote(browserVersion)}`;
}

/** The capabilities that only classic endpoints read. */
const FOR_CLASSIC = ['goog:loggingPrefs', 'se:downloadsEnabled'] as const;

/** What a client asked for that has no effect in this kind of session, for `mapper:ignored`. */
export function ignoredCapabilities(requested: Capabilities, kind: SessionKind): string[] {
  const idle = kind.http ? [] : FOR_CLASSIC.filter((name) => requested[name]);
  return [
    ...ignoredOptions(requested['goog:chromeOptions'] ?? {}, kind),
    ...ignoredProxyKeys(requested.proxy),
    ...idle,
  ];
}

/** Clients look at these before they call the endpoints of Web Authentication and FedCM. */
const FEATURES = {
  'fedcm:accounts': true,
  'webauthn:extension:credBlob': true,
  'webauthn:extension:largeBlob': true,
  'webauthn:extension:minPinLength': true,
  'webauthn:extension:prf': true,
  'webauthn:virtualAuthenticators': true,
};

/** https://w3c.github.io/webdriver/#dfn-matching-capabilities */
export function matchedCapabilities(
  requested: Capabilities,
  browser: Browser,
  debuggerAddress: string | undefined,
  ignored: string[],
  http: boolean,
) {
  return {
    acceptInsecureCerts: false,
    pageLoadStrategy: 'normal' as const,
    strictFileInteractability: false,
    unhandledPromptBehavior: 'dismiss and notify' as const,
    ...(http && FEATURES),
    ...requested,
    browserName: 'chrome',
    browserVersion: versionOf(browser),
    // Clients compare the driver's version with the browser's, and we fit any.
    chrome: { chromedriverVersion: `${versionOf(browser)} (bidi-mapper)`, userDataDir: browser.userDataDir },
    platformName: PLATFORM_NAME,
    proxy: requested.proxy ?? {},
    setWindowRect: true,
    timeouts: { implicit: 0, pageLoad: 300_000, script: 30_000, ...requested.timeouts },
    userAgent: browser.version.userAgent,
    webSocketUrl: undefined,
    'goog:chromeOptions': { debuggerAddress },
    'goog:processID': browser.pid,
    'mapper:ignored': ignored.length > 0 ? ignored : undefined,
    'mapper:userDataDir': browser.userDataDir,
  };
}
