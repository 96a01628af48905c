import { randomUUID } from 'node:crypto';
import { invalidArgument } from './errors.ts';

/** Where a subscription listens: `GLOBAL`, a top-level context or a user context. */
export type Place = 'global' | `context ${string}` | `userContext ${string}`;

export const GLOBAL: Place = 'global';
export const contextPlace = (id: string): Place => `context ${id}`;
export const userContextPlace = (id: string): Place => `userContext ${id}`;

/**
 * A session's subscriptions. They are indexed by event and place, so that no look-up depends on their number.
 * https://w3c.github.io/webdriver-bidi/#events
 */
export class Subscriptions {
  /** An id stays known after its places have closed, until the client unsubscribes it. */
  readonly #byId = new Map<string, { events: string[]; places: Place[] }>();
  readonly #index = new Map<string, Map<Place, Set<string>>>();

  add(events: Iterable<string>, places: Iterable<Place>): string {
    const id = randomUUID();
    const subscription = { events: [...events], places: [...places] };
    this.#byId.set(id, subscription);
    for (const event of subscription.events) {
      const byPlace = this.#index.get(event) ?? new Map<Place, Set<string>>();
      this.#index.set(event, byPlace);
      for (const place of subscription.places) byPlace.set(place, (byPlace.get(place) ?? new Set<string>()).add(id));
    }
    return id;
  }

  /** Whether `event` has a subscription in any of `places`; without `places`, anywhere. */
  has(event: string, places?: readonly Place[]): boolean {
    const byPlace = this.#index.get(event);
    return byPlace !== undefined && (places?.some((place) => byPlace.has(place)) ?? true);
  }

  /** The events that have a subscription. */
  events(): string[] {
    return [...this.#index.keys()];
  }

  /** Whether `id` is the only reason why `event` is enabled in `places`. */
  isOnly(id: string, event: string, places: readonly Place[]): boolean {
    const sets = places.flatMap((place) => this.#index.get(event)?.get(place) ?? []);
    return sets.length > 0 && sets.every((ids) => ids.size === 1 && ids.has(id));
  }

  removeByIds(ids: readonly string[]): void {
    const unknown = ids.find((id) => !this.#byId.has(id));
    if (unknown !== undefined) throw invalidArgument(`No subscription has the id ${JSON.stringify(unknown)}`);
    for (const id of new Set(ids)) {
      const { events, places } = this.#byId.get(id)!;
      this.#byId.delete(id);
      for (const event of events) {
        for (const place of places) {
          const others = this.#index.get(event)?.get(place);
          if (others?.delete(id) && others.size === 0) this.#clear(event, place);
        }
      }
    }
  }

  /** Removes all of the pairs, or none if one of them has no subscription. */
  removeByAttributes(events: ReadonlySet<string>, places: ReadonlySet<Place>): void {
    for (const event of events) {
      for (const place of places) {
        if (!this.has(event, [place])) throw invalidArgument(`There is no subscription to ${event} (${place})`);
      }
    }
    for (const event of events) for (const place of places) this.#clear(event, place);
  }

  /** Forgets a context or user context that has closed. */
  removePlace(place: Place): void {
    for (const event of this.#index.keys()) this.#clear(event, place);
  }

  #clear(event: string, place: Place): void {
    const byPlace = this.#index.get(event);
    if (byPlace?.delete(place) && byPlace.size === 0) this.#index.delete(event);
  }
}
