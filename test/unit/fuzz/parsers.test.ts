// A short, seeded run. `npm run fuzz` makes a long one with a new seed; FUZZ_SEED repeats one that failed.
import { rmSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { folder, isClear, PARSERS } from './parsers.ts';
import { damaged, growing } from './variants.ts';

const long = import.meta.env.MODE === 'fuzz';
const seed = Number(process.env.FUZZ_SEED ?? (long ? Date.now() : 1));
const runs = (count, weight = 1) => ({ seed, numRuns: count * weight * (long ? 25 : 1), endOnFailure: true });

/** Ten times the input may cost this many times as much. Quadratic work costs a hundred. */
const MAX_GROWTH = 40;
/** A cost below this many milliseconds is noise. */
const NOTICEABLE_MS = 30;

afterAll(() => rmSync(folder, { recursive: true }));

describe.each(Object.entries(PARSERS))('%s', { timeout: long ? 0 : 60_000 }, (_name, parser) => {
  async function attempt(input) {
    try {
      await parser.run(input);
    } catch (error) {
      if (!isClear(error, parser)) throw error;
    }
  }

  /** CPU time, which other work on the machine does not change. */
  async function cost(input, rounds) {
    let least = Infinity;
    for (let round = 0; round < rounds; round++) {
      const start = process.cpuUsage();
      await attempt(input);
      const { user, system } = process.cpuUsage(start);
      least = Math.min(least, (user + system) / 1000);
    }
    return least;
  }

  test('any input gives a result or a clear error', async () => {
    await parser.run(parser.samples[0]);
    await fc.assert(fc.asyncProperty(damaged(parser.samples, parser.typed), attempt), runs(100, parser.weight));
  });

  test('ten times the input costs about ten times as much', async () => {
    const property = fc.asyncProperty(growing(parser.samples, parser.typed), async (make) => {
      // The smaller size comes first, so that cubic work is found before it takes minutes.
      for (const size of [1000, 10_000]) {
        const input = make(size);
        if ((await cost(input, 1)) < NOTICEABLE_MS) continue;
        const allowed = Math.max(NOTICEABLE_MS, MAX_GROWTH * (await cost(make(size / 10), 1)));
        // A collection of garbage or a compilation can fall into one round, but not into each.
        let large = await cost(input, 1);
        if (large > allowed) large = await cost(input, 4);
        expect(large).toBeLessThanOrEqual(allowed);
      }
    });
    await fc.assert(property, { ...runs(12, parser.weight), examples: parser.hard?.map((make): any => [make]) });
  });
});
