import { randomUUID } from 'node:crypto';
import { BidiError } from '../../bidi/errors.ts';
import { Emitter } from '../../common/emitter.ts';
import type { Lifetime } from '../../common/lifetime.ts';
import { Queue } from '../../common/queue.ts';
import { type NavigationEvent, type NavigationInput, NavigationTracker } from './navigation-tracker.ts';
import type { Navigable, NavigableHooks, Realm, Session, Target, UserPrompt } from './objects.ts';
import { tabCrashed } from './target.ts';
import type { UserContext } from './user-context.ts';

/** How long a stalled navigation gets to turn out to be a download or a restored page. */
const STALLED_NAVIGATION_MS = 1000;

export class LiveNavigable implements Navigable {
  readonly session: Session;
  readonly top: Navigable;
  readonly userContext: UserContext;
  readonly lifetime: Lifetime;
  readonly children = new Set<Navigable>();
  readonly realms = new Set<Realm>();
  readonly hooks = new Emitter<NavigableHooks>();
  readonly navigation = new NavigationTracker(randomUUID);
  readonly originalOpener: string | null;
  documentId = '';
  prompt: UserPrompt | undefined;
  clientWindow: Promise<string>;
  readonly captures: Queue;
  #renderer: Lifetime | undefined;
  #cancelStallTimer: (() => void) | undefined;

  constructor(
    readonly id: string,
    readonly parent: Navigable | undefined,
    public target: Target,
  ) {
    this.session = target.session;
    this.top = parent?.top ?? this;
    this.captures = parent?.captures ?? new Queue();
    this.userContext = target.userContext;
    this.lifetime = (parent ?? this.userContext).lifetime.child();
    this.originalOpener = parent ? null : (target.info.openerFrameId ?? target.info.openerId ?? null);
    this.clientWindow =
      parent?.clientWindow ??
      this.session.cdp.send('Browser.getWindowForTarget', { targetId: id }).then(
        ({ windowId }) => String(windowId),
        // A page that is no tab, such as an extension's hidden one, stands for its own window.
        () => id,
      );
    parent?.children.add(this);
    this.session.navigables.set(id, this);
  }

  get url(): string {
    return this.navigation.url;
  }

  get renderer(): Lifetime {
    if (!this.#renderer || this.#renderer.ended) this.#renderer = this.lifetime.child();
    if (this.target.crashed) this.#renderer.end(tabCrashed());
    return this.#renderer;
  }

  checkAlive(): void {
    if (this.target.crashed) throw tabCrashed();
  }

  onCrash(): void {
    for (const child of this.children) child.destroy();
    for (const realm of this.realms) realm.destroy();
    this.track({ type: 'closed', reason: 'the tab has crashed' });
    this.#renderer?.end(tabCrashed());
    this.hooks.emit('realmsChanged');
  }

  *tree(): Generator<Navigable> {
    yield this;
    for (const child of this.children) yield* child.tree();
  }

  track(input: NavigationInput): NavigationEvent[] {
    const events = this.navigation.handle(input);
    this.#cancelStallTimer?.();
    this.#cancelStallTimer = this.navigation.stalled
      ? this.lifetime.setTimeout(() => this.track({ type: 'abandoned' }), STALLED_NAVIGATION_MS)
      : undefined;
    for (const event of events) {
      this.session.hooks.emit('navigation', this, event);
      this.hooks.emit('navigation', event);
    }
    if (input.type === 'started') this.top.hooks.emit('blocked');
    return events;
  }

  setDocument(documentId: string): void {
    this.session.documents.delete(this.documentId);
    this.documentId = documentId;
    this.session.documents.set(documentId, this);
  }

  destroy(): void {
    if (this.session.navigables.get(this.id) !== this) return;
    const tree = [...this.tree()];
    for (const navigable of tree) {
      navigable.track({ type: 'closed', reason: 'the context was closed' });
      for (const realm of navigable.realms) realm.destroy();
    }
    // The event describes the whole subtree, so the children get none of their own.
    this.session.hooks.emit('navigableDestroyed', this);
    this.parent?.children.delete(this);
    for (const navigable of tree.reverse()) {
      this.session.navigables.delete(navigable.id);
      this.session.documents.delete(navigable.documentId);
      navigable.lifetime.end(new BidiError('no such frame', `The context ${navigable.id} was closed`));
    }
  }
}
