// The live objects of a session. They all refer to each other, so their interfaces stand together here, and each has a
// class in a file of its own. Only the code that creates an object imports its class.
import type { Protocol } from 'devtools-protocol';
import type { BrowsingContext, Session as BidiSession, Script } from 'webdriver-bidi-protocol';
import type { EventName } from '../../bidi/events.ts';
import type { Browser } from '../../cdp/browser.ts';
import type { CdpMethod, CdpParams, CdpResult, CdpSession } from '../../cdp/session.ts';
import type { Emitter } from '../../common/emitter.ts';
import type { Lifetime } from '../../common/lifetime.ts';
import type { Queue } from '../../common/queue.ts';
import type { SessionOptions } from '../options.ts';
import type { Events } from './events.ts';
import type { NavigationEvent, NavigationInput, NavigationTracker } from './navigation-tracker.ts';
import type { ObjectGroups } from './object-groups.ts';
import type { UserContext } from './user-context.ts';

/** Where something happens. Navigables, targets and realms all fit. Shared and service workers have no `top`. */
export interface Origin {
  readonly top: Navigable | undefined;
  readonly userContext: UserContext;
}

/** The root of the live objects: what one session knows of its browser. */
export interface Session {
  readonly browser: Browser;
  readonly options: SessionOptions;
  /** The browser's own CDP session. */
  readonly cdp: CdpSession;
  readonly lifetime: Lifetime;
  readonly hooks: Emitter<SessionHooks>;
  readonly events: Events;
  readonly settings: Settings;
  readonly defaultUserContext: UserContext;
  readonly userContexts: Map<string, UserContext>;
  readonly navigables: Map<string, Navigable>;
  /** Navigables by the id of their active document. */
  readonly documents: Map<string, Navigable>;
  /** The realms that a client can see. */
  readonly realms: Map<string, Realm>;
  readonly targets: Set<Target>;
  /** What must be undone in a browser that outlives the session. Closing the connection undoes all effects. */
  readonly undo: Set<() => Promise<unknown>>;
  /** The id that targets of the default user context carry, where the browser tells it. */
  defaultBrowserContextId: string | undefined;
  /** The tab that the client last brought to the front. */
  activeTab: Navigable | undefined;
  /** For a failure that no command is waiting for. */
  readonly reportError: (error: unknown) => void;

  /** A module's state in this session, made on first use. */
  state<T>(State: new (session: Session) => T): T;
  topLevels(): Navigable[];
  // Each of these four throws the spec's error for an unknown id.
  getNavigable(id: string): Navigable;
  getTopLevel(id: string): Navigable;
  getRealm(id: string): Realm;
  getUserContext(id: string): UserContext;
  /** The user context of a target, which another client of the browser may have made. */
  userContextOf(browserContextId: string | undefined): UserContext;
  addUserContext(browserContextId: string): UserContext;
}

/** What happens to the session's objects, for modules to act on. */
export interface SessionHooks {
  /** The target has not been sent any call yet: listeners added now miss nothing. Effects come next. */
  targetAttached: [target: Target];
  userContextCreated: [userContext: UserContext];
  navigableCreated: [navigable: Navigable];
  /** The navigable's children are still in place, and go with it. */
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

/** A tab or a frame. Its id is the CDP frame id, and it outlives the targets that host it. */
export interface Navigable extends Origin {
  readonly id: string;
  readonly session: Session;
  readonly parent: Navigable | undefined;
  readonly top: Navigable;
  readonly children: Set<Navigable>;
  /** The target that hosts it now. */
  target: Target;
  readonly lifetime: Lifetime;
  /** Like `lifetime`, but it also ends when the renderer crashes. A navigation then begins a new one. */
  readonly renderer: Lifetime;
  /** The realms of its window: the page's own, sandboxes and our isolated world. */
  readonly realms: Set<Realm>;
  readonly hooks: Emitter<NavigableHooks>;
  readonly navigation: NavigationTracker;
  readonly url: string;
  readonly originalOpener: string | null;
  /** The CDP loader id of the active document. */
  readonly documentId: string;
  /** The prompt that is open in the tab. Only set on a top-level context. */
  prompt: UserPrompt | undefined;
  /** The id of the tab's window. */
  clientWindow: Promise<string>;
  /** Screenshots and printing lay a tab out anew for a moment, so those of one tab take turns. */
  readonly captures: Queue;

  /** Throws if the renderer has crashed. */
  checkAlive(): void;
  /** Ends all that the crashed renderer held, and every wait for it. */
  onCrash(): void;
  /** This navigable and all below it, parents first. */
  tree(): Generator<Navigable>;
  /** Feeds the navigation tracker, and announces what follows from it. */
  track(input: NavigationInput): NavigationEvent[];
  setDocument(documentId: string): void;
  destroy(): void;
}

export interface NavigableHooks {
  navigation: [event: NavigationEvent];
  /** A realm came or went, or the renderer crashed. */
  realmsChanged: [];
  /** On a top-level context: one of its targets may have become blocked. */
  blocked: [];
}

/** An open `alert`, `confirm`, `prompt` or `beforeunload` dialog. */
export interface UserPrompt {
  navigable: Navigable;
  type: BrowsingContext.UserPromptType;
  message: string;
  defaultValue: string | undefined;
  /** Unless this is `ignore`, the prompt is about to be closed. */
  handler: BidiSession.UserPromptHandlerType;
}

export type TargetKind = 'page' | 'iframe' | 'worker' | 'shared_worker' | 'service_worker' | 'worklet';

/** A CDP target: the process-bound host of a page, a cross-site frame or a worker. */
export interface Target extends Origin {
  readonly id: string;
  readonly kind: TargetKind;
  readonly session: Session;
  readonly cdp: CdpSession;
  readonly info: Protocol.Target.TargetInfo;
  readonly parent: Target | undefined;
  readonly lifetime: Lifetime;
  /** Its realms by execution context id. Those ids are reused after a change of process. */
  readonly realms: Map<number, Realm>;
  /** The frame at its root; for a dedicated worker, the frame that owns it. */
  navigable: Navigable | undefined;
  /** Resolves once the first batch of calls is answered, also in the targets that it already had. Never rejects. */
  ready: Promise<unknown>;
  /** False while a new target is paused, before its first script. */
  running: boolean;
  /** What a new target stays paused for: work of an effect that does not go through the target's own CDP session. */
  readonly prerequisites: Promise<unknown>[];
  /** Its renderer has died. Chromium would keep a call until the next one starts, or crash on it. */
  crashed: boolean;
  /** Whether its renderer cannot answer now: a prompt is open, or Chromium holds calls back until a navigation commits. */
  readonly blocked: boolean;

  /** Like `cdp.send`, but fails at once while the renderer is crashed. */
  send<M extends CdpMethod>(method: M, ...params: CdpParams<M>): Promise<CdpResult<M>>;
  /** For a call that a client has spelled out. */
  sendRaw(method: string, params?: object): Promise<unknown>;
  /** Resolves once the renderer's main thread has answered. */
  ping(): Promise<void>;
  /** Starts a navigation. It is the one call that a crashed target takes, as it gives it a new renderer. */
  navigate<T>(start: () => Promise<T>): Promise<T>;
  /** The value of `setting` that holds here. */
  setting<T>(setting: Setting<T>): T | undefined;
  /** Waits for an `answer` that the caller can do without: gives `undefined` if the renderer is blocked, stuck or gone. */
  unlessBlocked<T>(answer: Promise<T>, patienceMs?: number): Promise<T | undefined>;
}

/** A JavaScript realm: a CDP execution context. */
export interface Realm extends Origin {
  readonly id: string;
  readonly executionContextId: number;
  readonly session: Session;
  readonly target: Target;
  /** Only a window's realms have one. */
  readonly navigable: Navigable | undefined;
  readonly sandbox: string | undefined;
  readonly type: Script.RealmType;
  readonly origin: string;
  /** https://w3c.github.io/webdriver-bidi/#get-the-source */
  readonly source: Script.Source;
  readonly lifetime: Lifetime;
  readonly objects: ObjectGroups;
  /** The handles that the client owns. They are CDP object ids. */
  readonly handles: Set<string>;
  /** The realm that started this dedicated worker. */
  readonly owner: Realm | undefined;

  evaluate(params: Protocol.Runtime.EvaluateRequest): Promise<Protocol.Runtime.EvaluateResponse>;
  callFunctionOn(params: Protocol.Runtime.CallFunctionOnRequest): Promise<Protocol.Runtime.CallFunctionOnResponse>;
  destroy(): void;
}

/** Where a value is stored: in the session (globally), in a user context or in a top-level context. */
export type Level = Session | UserContext | Navigable;

/** A value that can be set globally, per user context or per top-level context. */
export interface Setting<T> {
  /** Gets the values that are set, from the widest level to the nearest; at least one. */
  resolve(values: T[]): T | undefined;
  effect?: Effect<T>;
  /** Whether the renderer of `target` may turn the value down. If so, only its answer counts as success. */
  mayRefuse?(target: Target): boolean;
}

/**
 * Some state of a CDP target that follows from the session's state. `apply` is called for a new target
 * before it runs, and later whenever `compute` gives something else. `undefined` is the browser's own state.
 */
export interface Effect<T = unknown> {
  /** By default, pages and out-of-process frames. */
  targets?: readonly TargetKind[];
  compute(target: Target): T | undefined;
  /** Must send its calls before it first waits, to be part of a new target's batch. */
  apply(target: Target, value: T | undefined, previous: T | undefined): Promise<unknown> | undefined;
}

/** Stores a session's scoped settings, and keeps its targets in line with all effects. */
export interface Settings {
  /** Effects are applied in the order in which they were added. */
  addEffect(added: Effect): void;
  /** The value that holds for `origin`. */
  get<T>(setting: Setting<T>, origin: Origin): T | undefined;
  /** The value stored at exactly this level. */
  at<T>(setting: Setting<T>, level: Level): T | undefined;
  /** Stores without applying, for a command that changes several settings and then calls `sync`. */
  store<T>(setting: Setting<T>, level: Level, value: T | null | undefined): void;
  /** The value holds when this resolves; if it rejects, nothing has changed. `null` uncovers the wider level. */
  set<T>(setting: Setting<T>, scope: Level[], value: T | null | undefined): Promise<void>;
  /**
   * Applies what has changed. Call it after changing anything that an effect reads; subscribing does. It is for
   * changes that no renderer can refuse, and does not wait for a blocked one: that gets the calls, in order, before
   * any later command.
   */
  sync(): Promise<void>;
  /** Sends the calls that `target` lacks, all at once. */
  applyTo(target: Target): Promise<unknown>[];
}
