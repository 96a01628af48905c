import { randomUUID } from 'node:crypto';
import type { Protocol } from 'devtools-protocol';
import type { Script } from 'webdriver-bidi-protocol';
import { CdpError } from '../../cdp/errors.ts';
import type { Lifetime } from '../../common/lifetime.ts';
import { RealmGoneError } from './gone.ts';
import { ObjectGroups } from './object-groups.ts';
import type { Navigable, Realm, Session, Target } from './objects.ts';
import type { UserContext } from './user-context.ts';

/** The name of the isolated world in which our own page functions run. No client sees it. */
export const UTILITY_WORLD = `bidi-mapper-${randomUUID()}`;

const NOT_STARTED = /uniqueContextId not found|Cannot find context with specified id/;
const INTERRUPTED = /Execution context was destroyed|Inspected target navigated or closed/;

const WORKER_TYPES = {
  worker: 'dedicated-worker',
  shared_worker: 'shared-worker',
  service_worker: 'service-worker',
} as const;

export class LiveRealm implements Realm {
  readonly id: string;
  readonly executionContextId: number;
  readonly session: Session;
  readonly userContext: UserContext;
  readonly top: Navigable | undefined;
  readonly lifetime: Lifetime;
  readonly origin: string;
  readonly objects: ObjectGroups;
  readonly handles = new Set<string>();
  readonly owner: Realm | undefined;

  constructor(
    readonly target: Target,
    context: Protocol.Runtime.ExecutionContextDescription,
    readonly navigable: Navigable | undefined,
    readonly sandbox: string | undefined,
  ) {
    this.id = context.uniqueId;
    this.executionContextId = context.id;
    this.session = target.session;
    this.userContext = target.userContext;
    this.top = target.top;
    this.lifetime = target.lifetime.child();
    this.objects = new ObjectGroups(target);
    if (!navigable && target.parent) {
      const { parent } = target;
      this.owner =
        parent.kind === 'page' || parent.kind === 'iframe'
          ? ownRealm(target.navigable)
          : [...parent.realms.values()][0];
    }
    // Isolated worlds report no origin. A worker reports its script's URL, which clients and WPT expect here.
    const origin = sandbox === undefined ? context.origin : ownRealm(navigable)?.origin;
    this.origin = !origin || origin === '://' ? 'null' : origin;
  }

  get type(): Script.RealmType {
    if (this.navigable) return 'window';
    return this.target.kind in WORKER_TYPES ? WORKER_TYPES[this.target.kind as keyof typeof WORKER_TYPES] : 'worklet';
  }

  get source(): Script.Source {
    const { id: realm, navigable } = this;
    return navigable ? { realm, context: navigable.id, userContext: this.userContext.id } : { realm };
  }

  announce(): void {
    this.target.realms.set(this.executionContextId, this);
    this.navigable?.realms.add(this);
    if (this.sandbox !== UTILITY_WORLD) {
      this.session.realms.set(this.id, this);
      this.session.hooks.emit('realmCreated', this);
    }
    this.navigable?.hooks.emit('realmsChanged');
  }

  destroy(): void {
    if (this.target.realms.get(this.executionContextId) !== this) return;
    this.target.realms.delete(this.executionContextId);
    this.navigable?.realms.delete(this);
    if (this.session.realms.delete(this.id)) this.session.hooks.emit('realmDestroyed', this);
    this.lifetime.end(new RealmGoneError(true));
    this.navigable?.hooks.emit('realmsChanged');
  }

  // Neither call is guarded by our lifetime: a script that destroys its own realm still has a result.
  evaluate(params: Protocol.Runtime.EvaluateRequest): Promise<Protocol.Runtime.EvaluateResponse> {
    params.uniqueContextId = this.id;
    return this.target.send('Runtime.evaluate', params).catch(rethrowInRealm);
  }

  callFunctionOn(params: Protocol.Runtime.CallFunctionOnRequest): Promise<Protocol.Runtime.CallFunctionOnResponse> {
    if (params.objectId === undefined) params.uniqueContextId = this.id;
    return this.target.send('Runtime.callFunctionOn', params).catch(rethrowInRealm);
  }
}

/** The realm that the page's own scripts run in, if it exists yet. */
export function ownRealm(navigable: Navigable | undefined, sandbox?: string): Realm | undefined {
  for (const realm of navigable?.realms ?? []) if (realm.sandbox === sandbox) return realm;
  return undefined;
}

function rethrowInRealm(error: unknown): never {
  if (error instanceof CdpError && NOT_STARTED.test(error.reason)) throw new RealmGoneError(false);
  if (error instanceof CdpError && INTERRUPTED.test(error.reason)) throw new RealmGoneError(true);
  throw error;
}
