import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Lifetime } from '../../src/common/lifetime.ts';
import { Queue } from '../../src/common/queue.ts';

const Work = fc.record({
  ends: fc.constantFrom('answer', 'failure', 'owner ends while it waits', 'owner ends while it runs'),
  ticks: fc.nat(5),
});

test('work runs alone and in order, and each wait ends with its answer or its owner', () =>
  fc.assert(
    fc.asyncProperty(fc.array(Work, { maxLength: 12 }), async (works) => {
      const queue = new Queue();
      const log = [];
      const gate = { open: undefined };
      void queue.run(new Lifetime(), () => new Promise((resolve) => (gate.open = resolve)));
      const outcomes = works.map(({ ends, ticks }, index) => {
        const owner = new Lifetime();
        const outcome = queue.run(owner, async () => {
          log.push(`start ${index}`);
          for (let tick = 0; tick < ticks; tick++) await Promise.resolve();
          log.push(`end ${index}`);
          if (ends === 'answer') return ends;
          if (ends === 'failure') throw new Error(ends);
          owner.end(new Error(ends));
          return new Promise(() => {});
        });
        if (ends === 'owner ends while it waits') owner.end(new Error(ends));
        return outcome.catch((error) => error.message);
      });
      gate.open();
      expect(await Promise.all(outcomes)).toEqual(works.map(({ ends }) => ends));
      expect(log).toEqual(works.flatMap(({ ends }, at) => (/waits/.test(ends) ? [] : [`start ${at}`, `end ${at}`])));
    }),
    { seed: 1 },
  ));
