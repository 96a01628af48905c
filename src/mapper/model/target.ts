import type { Protocol } from 'devtools-protocol';
import { CdpClosedError } from '../../cdp/errors.ts';
import type { CdpMethod, CdpParams, CdpResult, CdpSession } from '../../cdp/session.ts';
import type { Lifetime } from '../../common/lifetime.ts';
import { ignoreGone } from './gone.ts';
import type { Navigable, Realm, Session, Setting, Target, TargetKind } from './objects.ts';
import type { UserContext } from './user-context.ts';

/** How long a renderer may be silent before it counts as stuck in a script. */
const PATIENCE_MS = 2000;
/** How long an answer that may already be on its way is awaited once the tab is known to be blocked. */
const LAST_CHANCE_MS = 100;

/** How long a ping is unanswered before a navigation may end the page's script. */
const STUCK_MS = 1000;

const ANSWERED = new Error('The wait is over');

export const tabCrashed = (): CdpClosedError =>
  new CdpClosedError('crashed', 'The tab has crashed; navigate or close it');

export class LiveTarget implements Target {
  readonly id: string;
  readonly kind: TargetKind;
  readonly userContext: UserContext;
  readonly lifetime: Lifetime;
  readonly realms = new Map<number, Realm>();
  navigable: Navigable | undefined;
  ready: Promise<unknown> = Promise.resolve();
  running = true;
  readonly prerequisites: Promise<unknown>[] = [];
  crashed = false;
  #reviving = 0;
  #silentSince: number | undefined;

  constructor(
    readonly session: Session,
    readonly cdp: CdpSession,
    readonly info: Protocol.Target.TargetInfo,
    readonly parent: Target | undefined,
  ) {
    this.id = info.targetId;
    this.kind = info.type as TargetKind;
    this.userContext = parent?.userContext ?? session.userContextOf(info.browserContextId);
    this.lifetime = (parent ?? this.userContext).lifetime.child();
  }

  get top(): Navigable | undefined {
    return this.navigable?.top ?? this.parent?.top;
  }

  get blocked(): boolean {
    if (this.kind !== 'page' && this.kind !== 'iframe') return false;
    return this.top?.prompt !== undefined || this.navigable?.navigation.pending === true;
  }

  send<M extends CdpMethod>(method: M, ...params: CdpParams<M>): Promise<CdpResult<M>> {
    return this.crashed && this.#reviving === 0 ? Promise.reject(tabCrashed()) : this.cdp.send(method, ...params);
  }

  sendRaw(method: string, params?: object): Promise<unknown> {
    const send = () => this.send(method as 'Page.reload', params);
    return /^Page\.(navigate|reload)/.test(method) ? this.navigate(send) : send();
  }

  async ping(): Promise<void> {
    this.#silentSince ??= performance.now();
    await this.send('Runtime.getIsolateId').finally(() => (this.#silentSince = undefined));
  }

  /**
   * Ends the script of a renderer that has long left a ping unanswered. Chromium needs that renderer to leave the
   * page, so a navigation would otherwise wait for the end of an endless loop.
   */
  #interruptIfStuck(): void {
    if (this.#silentSince === undefined || performance.now() - this.#silentSince < STUCK_MS || this.blocked) return;
    // A prompt in a tab of the same process looks the same, and the script to be ended would be that tab's.
    if (this.session.topLevels().some((tab) => tab.prompt && tab.userContext === this.userContext)) return;
    this.cdp.post('Runtime.terminateExecution');
  }

  async navigate<T>(start: () => Promise<T>): Promise<T> {
    this.#interruptIfStuck();
    if (!this.crashed) return start();
    this.#reviving++;
    try {
      return await start();
    } finally {
      this.#reviving--;
    }
  }

  setting<T>(setting: Setting<T>): T | undefined {
    return this.session.settings.get(setting, this);
  }

  unlessBlocked<T>(answer: Promise<T>, patienceMs = PATIENCE_MS): Promise<T | undefined> {
    const timers = this.session.lifetime.child();
    const outcome = new Promise<T | undefined>((resolve, reject) => {
      const giveUpIn = (ms: number): void => void timers.within(answer, ms, () => undefined).then(resolve, reject);
      giveUpIn(this.blocked ? LAST_CHANCE_MS : patienceMs);
      if (this.top) timers.own(this.top.hooks.on('blocked', () => this.blocked && giveUpIn(LAST_CHANCE_MS)));
    });
    return outcome.catch(ignoreGone).finally(() => timers.end(ANSWERED));
  }
}
