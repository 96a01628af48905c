import type { ProxyConfiguration } from '../bidi/schemas/session.ts';
import { attachToBrowser, parseAttachUrl } from '../cdp/attach.ts';
import type { Browser } from '../cdp/browser.ts';
import { findBrowser, resolveProgram } from '../cdp/find.ts';
import { installBrowser } from '../cdp/install.ts';
import { launchBrowser, type LaunchOptions } from '../cdp/launch.ts';
import { WarmPool } from '../cdp/warm-pool.ts';
import type { Lifetime } from '../common/lifetime.ts';
import { proxyRules } from '../mapper/proxy.ts';
import type { Capabilities } from './capabilities.ts';
import type { Metrics } from './metrics.ts';
import { type Config, isLoopback } from './options.ts';

/** A debugging port has no token, so it is offered only where we ask for none either. */
export const offersDebugger = (config: Config): boolean => isLoopback(config.host) && !config.token;

function proxySwitches(proxy: ProxyConfiguration | undefined): string[] {
  if (!proxy || proxy.proxyType === 'system') return [];
  if (proxy.proxyType === 'autodetect') return ['--proxy-auto-detect'];
  if (proxy.proxyType === 'pac') return [`--proxy-pac-url=${proxy.proxyAutoconfigUrl}`];
  const { proxyServer, proxyBypassList } = proxyRules(proxy);
  return [`--proxy-server=${proxyServer}`, ...(proxyBypassList ? [`--proxy-bypass-list=${proxyBypassList}`] : [])];
}

/** Gets each new session its browser: a warm one, a new one or a running one. */
export class Browsers {
  readonly #config: Config;
  readonly #pool: WarmPool;
  /** The attached browsers that have a session. Each admits one at a time, so that none disturbs another. */
  readonly #inUse = new Set<string>();
  #program = '';

  constructor(config: Config, metrics: Metrics) {
    this.#config = config;
    this.#pool = new WarmPool(config.warm, (options, owner) =>
      launchBrowser(options, owner).then(
        (browser) => (metrics.launch('success'), browser),
        (error: unknown) => {
          metrics.launch('failure');
          throw error;
        },
      ),
    );
  }

  /** Fails now, rather than at the first session, if there can be no browser. */
  async prepare(): Promise<void> {
    const { attach, browser, downloadMirror } = this.#config;
    if (attach !== undefined) parseAttachUrl(attach);
    else
      this.#program = browser
        ? resolveProgram(browser)
        : ((await findBrowser()) ?? (await installBrowser(downloadMirror)));
  }

  warmUp(): void {
    if (this.#config.attach === undefined) this.#pool.fill(this.#launchOptions({}));
  }

  async get(capabilities: Capabilities, owner: Lifetime): Promise<Browser> {
    const address = capabilities['goog:chromeOptions']?.debuggerAddress || this.#config.attach;
    if (address === undefined) return this.#pool.take(this.#launchOptions(capabilities), owner);
    if (proxySwitches(capabilities.proxy).length > 0) {
      throw new Error('A running browser cannot be given a proxy; give one to browser.createUserContext');
    }
    const url = parseAttachUrl(address);
    const key = url.host.replace('localhost', '127.0.0.1');
    if (this.#inUse.has(key)) throw new Error(`The browser at ${url.host} has a session, and admits one at a time`);
    this.#inUse.add(key);
    try {
      const browser = await attachToBrowser(url, this.#config.launchTimeout * 1000, owner);
      void browser.connection.closed.then(() => this.#inUse.delete(key));
      return browser;
    } catch (error) {
      this.#inUse.delete(key);
      throw error;
    }
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  #launchOptions({ proxy, 'goog:chromeOptions': options = {} }: Capabilities): LaunchOptions {
    const config = this.#config;
    return {
      program: options.binary || this.#program,
      headless: config.headless,
      sandbox: config.sandbox,
      args: [...config.browserArgs, ...proxySwitches(proxy), ...(options.args ?? [])],
      excludeSwitches: options.excludeSwitches ?? [],
      prefs: options.prefs ?? {},
      localState: options.localState,
      debuggingPort: offersDebugger(config),
      timeoutMs: config.launchTimeout * 1000,
    };
  }
}
