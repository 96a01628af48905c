import { BidiError, invalidArgument } from '../../bidi/errors.ts';
import type { EventMessage, EventName } from '../../bidi/events.ts';
import { userContextPlace } from '../../bidi/subscriptions.ts';
import type { Browser } from '../../cdp/browser.ts';
import { CdpClosedError } from '../../cdp/errors.ts';
import type { CdpSession } from '../../cdp/session.ts';
import { Emitter } from '../../common/emitter.ts';
import { Lifetime } from '../../common/lifetime.ts';
import type { SessionOptions } from '../options.ts';
import { Events, type Origin } from './events.ts';
import type { Navigable, UserPrompt } from './navigable.ts';
import type { NavigationEvent } from './navigation-tracker.ts';
import type { Realm } from './realm.ts';
import { Settings } from './settings.ts';
import type { Target } from './target.ts';
import { UserContext } from './user-context.ts';

/** What happens to the session's objects, for modules to act on. */
interface SessionHooks {
  /** The target has not been sent any call yet: listeners added now miss nothing. Effects come next. */
  targetAttached: [target: Target];
  userContextCreated: [userContext: UserContext];
  navigableCreated: [navigable: Navigable];
  /** Its children are still in place, and go with it. */
  navigableDestroyed: [navigable: Navigable];
  navigation: [navigable: Navigable, event: NavigationEvent];
  realmCreated: [realm: Realm];
  realmDestroyed: [realm: Realm];
  promptOpened: [prompt: UserPrompt];
  promptClosed: [prompt: UserPrompt, accepted: boolean];
  /** The spec's subscribe steps. `isNew` tells whether this subscription is what enables an event there. */
  subscribed: [isNew: (name: EventName, origin: Origin) => boolean];
  unsubscribed: [];
}

/** The root of the live objects: what one session knows of its browser. */
export class Session {
  /** The browser's own CDP session. */
  readonly cdp: CdpSession;
  readonly lifetime = new Lifetime();
  readonly hooks = new Emitter<SessionHooks>();
  readonly events: Events;
  readonly settings = new Settings(this);
  readonly defaultUserContext: UserContext;
  readonly userContexts = new Map<string, UserContext>();
  readonly navigables = new Map<string, Navigable>();
  /** Navigables by the id of their active document. */
  readonly documents = new Map<string, Navigable>();
  /** The realms that a client can see. */
  readonly realms = new Map<string, Realm>();
  readonly targets = new Set<Target>();
  /** What must be undone in a browser that outlives the session. Closing the connection undoes all effects. */
  readonly undo = new Set<() => Promise<unknown>>();
  /** The id that targets of the default user context carry, where the browser tells it. */
  defaultBrowserContextId: string | undefined;
  /** The tab that the client last brought to the front. */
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

  /** For a failure that no command is waiting for. */
  readonly reportError = (error: unknown): void => {
    if (error instanceof CdpClosedError || this.lifetime.ended) return;
    this.options.logger.error({ err: error }, 'Unexpected error');
  };

  /** A module's state in this session, made on first use. */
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

  /** The user context of a target, which another client of the browser may have made. */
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
