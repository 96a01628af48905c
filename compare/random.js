import { createHash } from 'node:crypto';

/** Choices that depend on nothing but `seed`, which may be any text. */
export class Random {
  #state;

  constructor(seed) {
    this.#state = createHash('sha256').update(seed).digest().readUInt32LE() || 1;
  }

  /** From 0 up to, but not including, 1. Marsaglia's xorshift. */
  next() {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (this.#state >>> 0) / 2 ** 32;
  }

  /** Both ends are included. */
  int = (min, max) => min + Math.floor(this.next() * (max - min + 1));
  chance = (probability) => this.next() < probability;
  pick = (items) => items[this.int(0, items.length - 1)];
  /** Between `min` and `max` results of `make(index)`. */
  list = (min, max, make) => Array.from({ length: this.int(min, max) }, (_, index) => make(index));

  /** Up to `count` of the items, each at most once. */
  some(items, count) {
    const left = [...items];
    return Array.from({ length: Math.min(count, left.length) }, () => left.splice(this.int(0, left.length - 1), 1)[0]);
  }
}
