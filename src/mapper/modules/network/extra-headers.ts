import type { Network } from 'webdriver-bidi-protocol';
import { CdpClosedError } from '../../../cdp/errors.ts';
import { Queue } from '../../../common/queue.ts';
import type { Level, Origin, Session, Target } from '../../model/objects.ts';
import { PageError } from '../../model/page-function.ts';
import { effect, scopedSetting, scopeOf } from '../../model/settings.ts';
import type { HeaderRule } from './header-extension.page.ts';
import { HeaderExtension } from './header-extension.ts';
import { cannotSend, type Header, isAscii, lastOfEach, requestHeader, toFetchHeaders } from './headers.ts';
import { Intercepts } from './intercepts.ts';

export const extraHeaders = scopedSetting<Header[]>({ resolve: (lists) => lastOfEach(lists.flat()) });

/**
 * How extra headers get onto a target's requests.
 * - `rule`: by the header extension. This reaches the most kinds of request, and is the quickest.
 * - `pause`: `Fetch` pauses each request, and we add them as it goes on.
 * - `renderer`: by `Network.setExtraHTTPHeaders`. Chromium takes those for the page's own and asks other origins to
 *   allow them, so this is only for a shared worker that started before either of the others could take hold of it.
 */
type Route = 'rule' | 'pause' | 'renderer';

/** Chooses the route of each target, and keeps the rules of the session's tabs. */
export class HeaderRoutes {
  readonly #session: Session;
  #extension: HeaderExtension | undefined;
  /** Pages for which Chromium has refused a rule. */
  readonly #refused = new WeakSet<object>();
  /** Chromium fixes the way of a shared worker's requests when its script arrives. */
  readonly #startedUnder = new WeakMap<Target, Route>();
  readonly #ruled = new WeakSet<Target>();
  readonly #commands = new Queue();
  /** While true, `Fetch` is on in every frame; see `#adopt`. */
  renewingLoaders = false;

  constructor(session: Session) {
    this.#session = session;
    session.hooks.on('targetAttached', (target) => {
      if (target.kind !== 'shared_worker' || target.running) return;
      if (this.#rulesWorkers) this.#startedUnder.set(target, 'rule');
      else if (target.setting(extraHeaders)) this.#startedUnder.set(target, 'pause');
    });
  }

  get extensionId(): string | undefined {
    return this.#extension?.id;
  }

  /** `undefined` if the target has no extra headers. */
  of(target: Target): Route | undefined {
    if (!target.setting(extraHeaders)) return undefined;
    if (target.kind === 'service_worker') return 'pause';
    if (target.kind === 'shared_worker') {
      const route = this.#startedUnder.get(target);
      const lost = route === 'rule' && (!this.#rulesWorkers || this.#refused.has(target));
      return !route || lost ? 'renderer' : route;
    }
    return this.#extension && target.top && !this.#refused.has(target.top) ? 'rule' : 'pause';
  }

  /** Whether a shared worker that starts in this user context will take the route `pause`. */
  pausesWorkers({ userContext }: Origin): boolean {
    return !this.#rulesWorkers && !!this.#session.settings.get(extraHeaders, { top: undefined, userContext });
  }

  startedPaused(target: Target): boolean {
    return this.#startedUnder.get(target) === 'pause';
  }

  /** A rule cannot tell apart the requests that no tab makes, so it serves them only if all get the same headers. */
  get #rulesWorkers(): boolean {
    const { browser, settings, userContexts } = this.#session;
    if (!this.#extension || browser.whole) return false;
    return [...userContexts.values()].every((userContext) => !settings.at(extraHeaders, userContext));
  }

  /** Commands take turns, so that none overtakes the one that waits for the extension. */
  set(scope: Level[], headers: Header[]): Promise<void> {
    const { lifetime, settings } = this.#session;
    return this.#commands.run(lifetime, async () => {
      if (headers.length > 0 && !this.#extension) await this.#adopt();
      await settings.set(extraHeaders, scope, headers.length > 0 ? headers : null);
      // A tab that shows a prompt is not waited for, but its rule must be.
      await this.#extension?.settled();
    });
  }

  /** Starts to use the header extension, if the browser can have it. */
  async #adopt(): Promise<void> {
    const session = this.#session;
    const extension = await HeaderExtension.obtain(session);
    if (!extension) return;
    // A document that is older than the extension bypasses it until Chromium renews its loaders, as `Fetch.enable` does.
    this.renewingLoaders = true;
    await session.settings.sync().finally(() => (this.renewingLoaders = false));
    this.#extension = extension;
    const stopWatching = extension.lifetime.own(() => {
      this.#extension = undefined;
      session.settings.sync().catch(session.reportError);
    });
    session.lifetime.own(stopWatching);
    if (!session.browser.launched && !session.browser.whole) {
      session.undo.add(() => session.cdp.send('Extensions.uninstall', { id: extension.id }));
    }
  }

  async setRule(target: Target, rule: HeaderRule | undefined): Promise<void> {
    const extension = this.#extension;
    if (!extension) return;
    const set = (value: HeaderRule | undefined): Promise<void> =>
      extension.setRule(target, value).catch((error: unknown) => {
        if (!(error instanceof CdpClosedError || extension.lifetime.ended)) throw error;
      });
    if (!this.#ruled.has(target)) target.lifetime.own(() => void set(undefined).catch(this.#session.reportError));
    this.#ruled.add(target);
    try {
      await set(rule);
    } catch (error) {
      // The page is no tab, or the browser has its 5,000 rules.
      if (!(error instanceof PageError && rule)) throw error;
      this.#refused.add(target.top ?? target);
      await this.#session.settings.sync();
    }
  }
}

/** The rule of a tab, or of a shared worker. */
export const headerRule = effect<HeaderRule>({
  targets: ['page', 'shared_worker'],
  compute(target) {
    const { session } = target;
    if (session.state(HeaderRoutes).of(target) !== 'rule') return undefined;
    const headers = toFetchHeaders(target.setting(extraHeaders)!);
    if (target.kind === 'shared_worker') return { tab: undefined, headers, except: [] };
    // A rule has the last word, and would undo the client's `continueRequest`. These get the headers in their pause.
    const except = [...new Set(session.state(Intercepts).wildcards('beforeRequestSent', target))];
    return { tab: target.id, headers, except };
  },
  apply(target, rule) {
    const setting = target.session.state(HeaderRoutes).setRule(target, rule);
    if (!target.running) target.prerequisites.push(setting);
    return setting;
  },
});

export const rendererHeaders = effect<Header[]>({
  targets: ['shared_worker'],
  compute: (target) =>
    target.session.state(HeaderRoutes).of(target) === 'renderer' ? target.setting(extraHeaders) : undefined,
  apply: (target, headers = []) =>
    target.send('Network.setExtraHTTPHeaders', {
      // Chromium would fail the request for a `Sec-*` name, and mangle a value beyond ASCII.
      headers: Object.fromEntries(headers.filter(([name, value]) => !/^sec-/i.test(name) && isAscii(value))),
    }),
});

/** https://w3c.github.io/webdriver-bidi/#command-network-setExtraHeaders */
export async function setExtraHeaders(session: Session, params: Network.SetExtraHeadersParameters): Promise<void> {
  const scope = scopeOf(session, params);
  const headers = lastOfEach(params.headers.map(requestHeader));
  for (const [name, value] of headers) {
    if (/^sec-fetch-/i.test(name)) throw cannotSend(name, 'the network stack overwrites it');
    if (/^referer$/i.test(name) && !(/^https?:/i.test(value) && URL.canParse(value))) {
      throw cannotSend(name, 'its value is not an HTTP URL');
    }
  }
  await session.state(HeaderRoutes).set(scope, headers);
}
