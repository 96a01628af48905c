import type { Log } from 'webdriver-bidi-protocol';
import type { Origin, Realm } from '../../model/objects.ts';

/** An entry that no one has asked for yet. It is built only if someone does. */
export interface BufferedEntry {
  realm: Realm;
  /** About how many characters of the page's text it holds. */
  size: number;
  build(): Log.Entry | Promise<Log.Entry>;
  discard(): void;
}

/** Per tab, or per shared or service worker. The oldest entries go first. */
export const MAX_ENTRIES = 1000;
const MAX_CHARACTERS = 4_000_000;

/** https://w3c.github.io/webdriver-bidi/#log-event-buffer */
export class LogBuffer {
  readonly #lists = new Map<Origin, { entries: BufferedEntry[]; size: number; disown: () => void }>();

  add(entry: BufferedEntry): void {
    const owner = entry.realm.top ?? entry.realm;
    if (owner.lifetime.ended) return;
    let list = this.#lists.get(owner);
    if (!list) {
      list = { entries: [], size: 0, disown: owner.lifetime.own(() => this.#lists.delete(owner)) };
      this.#lists.set(owner, list);
    }
    list.entries.push(entry);
    list.size += entry.size;
    while (list.entries.length > MAX_ENTRIES || list.size > MAX_CHARACTERS) {
      const oldest = list.entries.shift()!;
      list.size -= oldest.size;
      oldest.discard();
    }
  }

  /** Removes and returns the entries of the tabs and workers that `wanted` picks. */
  take(wanted: (origin: Origin) => boolean): BufferedEntry[] {
    return [...this.#lists].flatMap(([owner, { entries, disown }]) => {
      if (!wanted(owner)) return [];
      disown();
      this.#lists.delete(owner);
      return entries;
    });
  }
}
