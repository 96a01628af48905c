import { BidiError, invalidArgument } from '../../bidi/errors.ts';
import type { EventMessage } from '../../bidi/events.ts';
import { userContextPlace } from '../../bidi/subscriptions.ts';
import type { Browser } from '../../cdp/browser.ts';
import { CdpClosedError } from '../../cdp/errors.ts';
import type { CdpSession } from '../../cdp/session.ts';
import { Emitter } from '../../common/emitter.ts';
import { Lifetime } from '../../common/lifetime.ts';
import type { SessionOptions } from '../options.ts';
import { Events } from './events.ts';
import type { Navigable, Realm, Session, SessionHooks, Settings, Target } from './objects.ts';
import { LiveSettings } from './settings.ts';
import { UserContext } from './user-context.ts';

export class LiveSession implements Session {
  readonly cdp: CdpSession;
  readonly lifetime = new Lifetime();
  readonly hooks = new Emitter<SessionHooks>();
  readonly events: Events;
  readonly settings: Settings = new LiveSettings(this);
  readonly defaultUserContext: UserContext;
  readonly userContexts = new Map<string, UserContext>();
  readonly navigables = new Map<string, Navigable>();
  readonly documents = new Map<string, Navigable>();
  readonly realms = new Map<string, Realm>();
  readonly targets = new Set<Target>();
  readonly undo = new Set<() => Promise<unknown>>();
  defaultBrowserContextId: string | undefined;
  activeTab: Navigable | undefined;
  readonly #states = new Map<unknown, unknown>();

  constructor(
    readonly browser: Browser,
    readonly options: SessionOptions,
    send: (event: EventMessage) => void,
  ) {
    this.cdp = browser.connection.root;
    this.defaultUserContext = new UserContext(browser.offTheRecordContext, this.lifetime.child(), 'default');
    this.userContexts.set('default', this.defaultUserContext);
    this.events = new Events(send, this.reportError);
  }

  readonly reportError = (error: unknown): void => {
    if (error instanceof CdpClosedError || this.lifetime.ended) return;
    this.options.logger.error({ err: error }, 'Unexpected error');
  };

  state<T>(State: new (session: Session) => T): T {
    if (!this.#states.has(State)) this.#states.set(State, new State(this));
    return this.#states.get(State) as T;
  }

  topLevels(): Navigable[] {
    return [...this.navigables.values()].filter((navigable) => !navigable.parent);
  }

  getNavigable(id: string): Navigable {
    const navigable = this.navigables.get(id);
    if (!navigable) throw new BidiError('no such frame', `No context has the id ${JSON.stringify(id)}`);
    return navigable;
  }

  getTopLevel(id: string): Navigable {
    const navigable = this.getNavigable(id);
    if (navigable.parent) throw invalidArgument(`Expected a top-level context, but ${id} is a frame`);
    return navigable;
  }

  getRealm(id: string): Realm {
    const realm = this.realms.get(id);
    if (!realm) throw new BidiError('no such frame', `No realm has the id ${JSON.stringify(id)}`);
    return realm;
  }

  getUserContext(id: string): UserContext {
    const userContext = this.userContexts.get(id);
    if (!userContext) throw new BidiError('no such user context', `No user context has the id ${JSON.stringify(id)}`);
    return userContext;
  }

  userContextOf(browserContextId: string | undefined): UserContext {
    if (browserContextId === undefined || browserContextId === this.browser.offTheRecordContext)
      return this.defaultUserContext;
    const isDefault = browserContextId === (this.defaultBrowserContextId ?? browserContextId);
    return (
      this.userContexts.get(browserContextId) ??
      (isDefault ? this.defaultUserContext : this.addUserContext(browserContextId))
    );
  }

  addUserContext(browserContextId: string): UserContext {
    const userContext = new UserContext(browserContextId, this.lifetime.child());
    this.userContexts.set(userContext.id, userContext);
    userContext.lifetime.own(() => {
      this.userContexts.delete(userContext.id);
      this.events.subscriptions.removePlace(userContextPlace(userContext.id));
    });
    this.hooks.emit('userContextCreated', userContext);
    return userContext;
  }
}
