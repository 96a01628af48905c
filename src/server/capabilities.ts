import { z } from 'zod';
import { invalidArgument } from '../bidi/errors.ts';
import { isJsonObject } from '../bidi/json.ts';
import { parse, quote } from '../bidi/parse.ts';
import { JsUint } from '../bidi/schemas/common.ts';
import { ProxyConfiguration } from '../bidi/schemas/session.ts';
import type { Browser } from '../cdp/browser.ts';
import type { SessionOptions } from '../mapper/options.ts';

const Handler = z.enum(['accept', 'accept and notify', 'dismiss', 'dismiss and notify', 'ignore']);

const ChromeOptions = z.looseObject({
  binary: z.string().optional(),
  args: z.array(z.string()).optional(),
  prefs: z.record(z.string(), z.unknown()).optional(),
  excludeSwitches: z.array(z.string()).optional(),
  extensions: z.array(z.string()).optional(),
  debuggerAddress: z.string().optional(),
});

const Capabilities = z
  .looseObject({
    acceptInsecureCerts: z.boolean(),
    browserName: z.string(),
    browserVersion: z.string(),
    platformName: z.string(),
    pageLoadStrategy: z.enum(['none', 'eager', 'normal']),
    proxy: z.union([ProxyConfiguration, z.strictObject({}).transform(() => undefined)]),
    setWindowRect: z.boolean(),
    strictFileInteractability: z.boolean(),
    timeouts: z.strictObject({ implicit: JsUint, pageLoad: JsUint, script: JsUint.nullable() }).partial(),
    unhandledPromptBehavior: z.union([
      Handler,
      z.partialRecord(z.enum(['alert', 'beforeUnload', 'confirm', 'default', 'file', 'prompt']), Handler),
    ]),
    userAgent: z.string(),
    webSocketUrl: z.boolean(),
    'goog:chromeOptions': ChromeOptions,
    'mapper:browserLogs': z.boolean(),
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

/** The sets of capabilities that a client would accept, best first. https://w3c.github.io/webdriver/#processing-capabilities */
export function mergeCapabilities(request: unknown): Capabilities[] {
  const { alwaysMatch = {}, firstMatch = [{}] } = parse(Request, request, 'capabilities');
  const required = validate(alwaysMatch, 'capabilities.alwaysMatch');
  return firstMatch.map((entry, index) => {
    const optional = validate(entry, `capabilities.firstMatch[${index}]`);
    const twice = Object.keys(optional).find((key) => Object.hasOwn(required, key));
    if (twice) throw invalidArgument(`The capability ${twice} is in both alwaysMatch and firstMatch`);
    return { ...required, ...optional };
  });
}

const versionOf = (browser: Browser): string => browser.version.product.replace(/^.*\//, '');

/** Why we cannot serve these capabilities, if so. The version is compared once there is a browser. */
export function mismatch(
  { browserName, platformName, browserVersion }: Capabilities,
  browser?: Browser,
): string | undefined {
  if (browserName && !BROWSER_NAMES.includes(browserName)) return `browserName is "chrome", not ${quote(browserName)}`;
  if (platformName && platformName !== PLATFORM_NAME && platformName.toLowerCase() !== 'any') {
    return `platformName is "${PLATFORM_NAME}", not ${quote(platformName)}`;
  }
  if (!browser || !browserVersion || ['stable', 'latest'].includes(browserVersion)) return undefined;
  const matches = `${versionOf(browser)}.`.startsWith(`${browserVersion}.`);
  return matches ? undefined : `browserVersion is "${versionOf(browser)}", not ${quote(browserVersion)}`;
}

/** https://w3c.github.io/webdriver/#dfn-matching-capabilities */
export function matchedCapabilities(requested: Capabilities, browser: Browser, debuggerAddress: string | undefined) {
  return {
    acceptInsecureCerts: false,
    pageLoadStrategy: 'normal' as const,
    strictFileInteractability: false,
    unhandledPromptBehavior: 'dismiss and notify' as const,
    ...requested,
    browserName: 'chrome',
    browserVersion: versionOf(browser),
    platformName: PLATFORM_NAME,
    proxy: requested.proxy ?? {},
    setWindowRect: true,
    timeouts: { implicit: 0, pageLoad: 300_000, script: 30_000, ...requested.timeouts },
    userAgent: browser.version.userAgent,
    webSocketUrl: undefined,
    'goog:chromeOptions': { debuggerAddress },
    'goog:processID': browser.pid,
    'mapper:userDataDir': browser.userDataDir,
  };
}

/**
 * What the mapper is to do with a prompt as it opens. Without BiDi a prompt stays open for the next classic
 * command. https://w3c.github.io/webdriver/#dfn-get-the-prompt-handler
 */
export function promptHandlers(
  { unhandledPromptBehavior: given = {} }: Capabilities,
  bidi: boolean,
): SessionOptions['unhandledPromptBehavior'] {
  if (!bidi) return { default: 'ignore', beforeUnload: 'accept' };
  const handlers = isJsonObject(given) ? given : { alert: given, confirm: given, prompt: given };
  return Object.fromEntries(
    Object.entries(handlers).map(([type, handler]) => [type, handler.replace(' and notify', '')]),
  );
}
