import { CDP_MODULE, type EventMessage, type EventName, type EventParams } from '../../bidi/events.ts';
import { contextPlace, GLOBAL, type Place, Subscriptions, userContextPlace } from '../../bidi/subscriptions.ts';
import type { UserContext } from './user-context.ts';

/** All that events need of an `Origin`: its tab, if it has one, and its user context. */
interface Source {
  readonly top: { readonly id: string } | undefined;
  readonly userContext: UserContext;
}

/** A place in a lane. It has no `run` until its event is built. */
interface Slot {
  run?: () => void;
  next?: Slot;
}

const placeCache = new WeakMap<object, Place[]>();

export function placesOf({ top, userContext }: Source): Place[] {
  let places = placeCache.get(top ?? userContext);
  if (!places) {
    places = [GLOBAL, userContextPlace(userContext.id), ...(top ? [contextPlace(top.id)] : [])];
    placeCache.set(top ?? userContext, places);
  }
  return places;
}

/**
 * The way out for events. Each top-level context has a lane: its events leave in the order in which
 * they were emitted, even if one takes a round trip to build, and no other lane waits for it.
 */
export class Events {
  readonly subscriptions = new Subscriptions();
  /** Only lanes that are held up are here. */
  readonly #lanes = new Map<object, { head: Slot; tail: Slot }>();
  readonly #send: (event: EventMessage) => void;
  readonly #onError: (error: unknown) => void;

  constructor(send: (event: EventMessage) => void, onError: (error: unknown) => void) {
    this.#send = send;
    this.#onError = onError;
  }

  /** https://w3c.github.io/webdriver-bidi/#event-is-enabled. Without `origin`: whether it is enabled anywhere. */
  enabled(name: EventName, origin?: Source): boolean {
    const places = origin && placesOf(origin);
    return (
      this.subscriptions.has(name, places) ||
      (name.startsWith(CDP_MODULE) && this.subscriptions.has(CDP_MODULE, places))
    );
  }

  /** `build` runs at once, and only if someone listens. A promise that it returns must settle in bounded time. */
  emit<N extends EventName>(method: N, origin: Source, build: () => EventParams<N> | Promise<EventParams<N>>): void {
    if (!this.enabled(method, origin)) return;
    const key = origin.top ?? origin;
    const built = build();
    const sender = (params: unknown) => () => this.#send({ type: 'event', method, params });
    if (built instanceof Promise) {
      const slot = this.#append(key, {});
      void built
        .then(sender, (error: unknown) => () => this.#onError(error))
        .then((run) => {
          slot.run = run;
          this.#advance(key);
        });
    } else if (this.#lanes.has(key)) this.#append(key, { run: sender(built) });
    else sender(built)();
  }

  /** Whether any lane is held up. */
  get busy(): boolean {
    return this.#lanes.size > 0;
  }

  /** Resolves once the events emitted so far in the lane of `origin` have left. */
  flushed(origin: Source): Promise<void> | undefined {
    const key = origin.top ?? origin;
    return this.#lanes.has(key) ? new Promise((run) => this.#append(key, { run })) : undefined;
  }

  #append(key: object, slot: Slot): Slot {
    const lane = this.#lanes.get(key);
    if (lane) lane.tail = lane.tail.next = slot;
    else this.#lanes.set(key, { head: slot, tail: slot });
    return slot;
  }

  #advance(key: object): void {
    const lane = this.#lanes.get(key);
    while (lane?.head.run) {
      const { run, next } = lane.head;
      if (next) lane.head = next;
      else this.#lanes.delete(key);
      run();
      if (!next) return;
    }
  }
}
