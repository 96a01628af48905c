import { messageOf } from '../bidi/errors.ts';
import type { ProxyConfiguration } from '../bidi/schemas/session.ts';
import { OLDEST_SUPPORTED } from '../cdp/abilities.ts';
import { attachToBrowser, parseAttachUrl } from '../cdp/attach.ts';
import type { Browser } from '../cdp/browser.ts';
import { findBrowser, resolveProgram } from '../cdp/find.ts';
import { endpointKey } from '../cdp/gateway.ts';
import { installBrowser } from '../cdp/install.ts';
import { launchBrowser, type LaunchOptions } from '../cdp/launch.ts';
import { type Kind, SharedPool } from '../cdp/sharing/pool.ts';
import { normalizeSwitch, switchName } from '../cdp/switches.ts';
import { BrowserVersions } from '../cdp/versions.ts';
import { WarmPool } from '../cdp/warm-pool.ts';
import { Lifetime } from '../common/lifetime.ts';
import { proxyRules } from '../mapper/proxy.ts';
import type { Candidate, Capabilities } from './capabilities.ts';
import type { Metrics } from './metrics.ts';
import { type Config, isLoopback, trustsClients } from './options.ts';

/** A debugging port has no token, so it is offered only where we ask for none either. */
export const offersDebugger = (config: Config): boolean => isLoopback(config.host) && !config.token;

function proxySwitches(proxy: ProxyConfiguration | undefined): string[] {
  if (!proxy || proxy.proxyType === 'system') return [];
  if (proxy.proxyType === 'autodetect') return ['--proxy-auto-detect'];
  if (proxy.proxyType === 'pac') return [`--proxy-pac-url=${proxy.proxyAutoconfigUrl}`];
  const { proxyServer, proxyBypassList } = proxyRules(proxy);
  return [`--proxy-server=${proxyServer}`, ...(proxyBypassList ? [`--proxy-bypass-list=${proxyBypassList}`] : [])];
}

/** Only one browser at a time can have a given profile or port. */
const EXCLUSIVE_SWITCHES = ['user-data-dir', 'remote-debugging-port'];
/** These act on the default context or the first window, of which a session in a shared browser has neither. */
const BROWSER_WIDE_SWITCHES = [
  ...EXCLUSIVE_SWITCHES,
  'profile-directory',
  'load-extension',
  'disable-extensions-except',
  'app',
  'kiosk',
  'start-fullscreen',
];

const namesSwitch = (args: string[], names: string[]): boolean => args.some((arg) => names.includes(switchName(arg)));

function asksForWholeBrowser(capabilities: Capabilities): boolean {
  const { extensions = [], debuggerAddress, perfLoggingPrefs, prefs = {} } = capabilities['goog:chromeOptions'] ?? {};
  // A user context inherits neither the download folder nor what sites are allowed, such as notifications.
  const needsProfile = /content_setting|default_directory/.test(JSON.stringify(prefs));
  return Boolean(
    capabilities['mapper:ownBrowser'] ||
    extensions.length > 0 ||
    debuggerAddress ||
    perfLoggingPrefs?.traceCategories ||
    needsProfile,
  );
}

/** How long after a session's start the next spare starts. A browser takes far more of the CPU than a tab. */
const REFILL_MS = { browser: 1000, view: 100 };

/** Without `launch` it is the browser of `--attach`. */
type SharedKind = Kind & { launch?: LaunchOptions };

/** Gets each new session its browser: a warm one, a new one, a running one, or a share of one. */
export class Browsers {
  readonly #config: Config;
  readonly #metrics: Metrics;
  readonly #lifetime = new Lifetime();
  readonly #versions: BrowserVersions;
  readonly #warmBrowsers: WarmPool<LaunchOptions>;
  readonly #shared: SharedPool<SharedKind>;
  readonly #warmViews: WarmPool<SharedKind>;
  /** The attached browsers that we are connected to. A second connection would disturb the first. */
  readonly #attached = new Map<string, { shared: boolean }>();
  readonly #sharing: boolean;
  #program = '';

  constructor(config: Config, metrics: Metrics) {
    const { warm, sessionsPerBrowser, heartbeat, attach = '' } = config;
    this.#config = config;
    this.#metrics = metrics;
    this.#sharing = sessionsPerBrowser > 1 && (trustsClients(config) || config.shareUntrusted);
    this.#versions = new BrowserVersions(config.downloadMirror, this.#lifetime);
    this.#warmBrowsers = new WarmPool(this.#sharing ? 0 : warm, REFILL_MS.browser, (options, owner) =>
      this.#launch(options, owner),
    );
    this.#shared = new SharedPool(sessionsPerBrowser, heartbeat * 1000, ({ launch }, owner) =>
      launch ? this.#launch(launch, owner) : this.#attach(attach, owner, true),
    );
    this.#warmViews = new WarmPool(warm, REFILL_MS.view, (kind, owner) => this.#shared.take(kind, owner));
  }

  /** How many sessions there can be at a time, as far as the browser of `--attach` is concerned. */
  get room(): number {
    const { attach, sessionsPerBrowser } = this.#config;
    if (attach === undefined) return Infinity;
    const whole = this.#attached.get(endpointKey(parseAttachUrl(attach)))?.shared === false;
    return this.#sharing && !whole ? sessionsPerBrowser : 1;
  }

  /** Fails now, rather than at the first session, if there can be no browser. */
  async prepare(): Promise<void> {
    const { attach, browser, downloadMirror, sessionsPerBrowser, logger } = this.#config;
    if (sessionsPerBrowser > 1 && !this.#sharing)
      logger.warn({}, 'Clients are untrusted, so each session gets its own browser; see --share-untrusted');
    if (attach !== undefined) parseAttachUrl(attach);
    else
      this.#program = browser
        ? resolveProgram(browser)
        : ((await findBrowser()) ?? (await installBrowser(downloadMirror)));
  }

  warmUp(): void {
    const kind = this.#sharedKind({});
    if (kind) this.#warmViews.fill(kind);
    else if (this.#config.attach === undefined) this.#warmBrowsers.fill(this.#launchOptions({}));
  }

  /** Another program than the usual one, if `browserVersion` asks for it. `onFailure` is told why there is none. */
  async programFor(
    { criteria: { browserVersion }, source }: Candidate,
    onFailure: (reason: string) => void,
  ): Promise<string | undefined> {
    const config = this.#config;
    if (!browserVersion || source !== undefined || config.attach !== undefined || !trustsClients(config))
      return undefined;
    return this.#versions.programFor(browserVersion, this.#program).catch((error: unknown) => {
      onFailure(messageOf(error));
      return undefined;
    });
  }

  async get(capabilities: Capabilities, owner: Lifetime, program?: string): Promise<Browser> {
    const address = capabilities['goog:chromeOptions']?.debuggerAddress || this.#config.attach;
    if (address !== undefined && proxySwitches(capabilities.proxy).length > 0) {
      throw new Error('A running browser cannot be given a proxy; give one to browser.createUserContext');
    }
    const kind = this.#sharedKind(capabilities, program);
    if (kind) return this.#warmViews.take(kind, owner);
    if (address === undefined) {
      const options = this.#launchOptions(capabilities, program);
      return options.detach || namesSwitch(options.args, EXCLUSIVE_SWITCHES)
        ? this.#launch(options, owner)
        : this.#warmBrowsers.take(options, owner);
    }
    // Spare views hold the connection to the attached browser.
    if (address === this.#config.attach) await this.#warmViews.empty();
    return this.#attach(address, owner, false);
  }

  async close(): Promise<void> {
    this.#lifetime.end(new Error('The server is shutting down'));
    await Promise.all([this.#warmBrowsers.close(), this.#warmViews.close(), this.#shared.close()]);
  }

  /** The kind of browser that the session can share, or `undefined` if it needs a whole one. */
  #sharedKind(capabilities: Capabilities, program?: string): SharedKind | undefined {
    if (!this.#sharing || asksForWholeBrowser(capabilities)) return undefined;
    if (capabilities['goog:chromeOptions']?.windowTypes?.length) return undefined;
    if (this.#config.attach !== undefined) return { attached: true, ignoresCertificateErrors: false };
    const options = this.#launchOptions(capabilities, program);
    // An argument that is no switch is a page for the first tab.
    const opensPage = options.args.some((arg) => !normalizeSwitch(arg).startsWith('-'));
    if (opensPage || options.detach || namesSwitch(options.args, BROWSER_WIDE_SWITCHES)) return undefined;
    return {
      attached: false,
      ignoresCertificateErrors: capabilities.acceptInsecureCerts ?? false,
      launch: { ...options, debuggingPort: false, shared: true },
    };
  }

  async #launch(options: LaunchOptions, owner: Lifetime): Promise<Browser> {
    const browser = await launchBrowser(options, owner).catch((error: unknown) => {
      this.#metrics.launch('failure');
      throw error;
    });
    this.#metrics.launch('success');
    return this.#warnIfOld(browser);
  }

  async #attach(address: string, owner: Lifetime, shared: boolean): Promise<Browser> {
    const url = parseAttachUrl(address);
    const key = endpointKey(url);
    const user = this.#attached.get(key);
    if (user?.shared)
      throw new Error(`The browser at ${url.host} is shared by other sessions, and has no room for this one`);
    if (user) throw new Error(`The browser at ${url.host} has a session, and admits one at a time`);
    this.#attached.set(key, { shared });
    try {
      const browser = await attachToBrowser(url, this.#config.launchTimeout * 1000, owner);
      browser.connection.lifetime.own(() => this.#attached.delete(key));
      return this.#warnIfOld(browser);
    } catch (error) {
      this.#attached.delete(key);
      throw error;
    }
  }

  #warnIfOld(browser: Browser): Browser {
    if (browser.abilities.major < OLDEST_SUPPORTED) {
      const message = `The browser is older than Chrome ${OLDEST_SUPPORTED}, so some commands may fail`;
      this.#config.logger.warn({ browser: browser.version.product }, message);
    }
    return browser;
  }

  #launchOptions({ proxy, 'goog:chromeOptions': options = {} }: Capabilities, program = this.#program): LaunchOptions {
    const config = this.#config;
    return {
      program: options.binary || program,
      headless: config.headless,
      sandbox: config.sandbox,
      args: [...config.browserArgs, ...proxySwitches(proxy), ...(options.args ?? [])],
      excludeSwitches: options.excludeSwitches ?? [],
      prefs: options.prefs ?? {},
      localState: options.localState,
      debuggingPort: offersDebugger(config),
      detach: options.detach === true && offersDebugger(config),
      timeoutMs: config.launchTimeout * 1000,
    };
  }
}
