import fc from 'fast-check';
import { expect, test } from 'vitest';
import { obtainEventNames } from '../../src/bidi/events.ts';
import { Subscriptions } from '../../src/bidi/subscriptions.ts';

const EVENTS = ['a', 'b', 'c'];
const PLACES = ['global', 'context 1', 'context 2', 'userContext 1'];

test('agrees with a plain list of pairs', () => {
  const step = fc.record({
    kind: fc.constantFrom('add', 'byId', 'byAttributes', 'close'),
    events: fc.subarray(EVENTS, { minLength: 1 }),
    places: fc.subarray(PLACES, { minLength: 1 }),
    pick: fc.nat(),
  });
  const property = fc.property(fc.array(step, { maxLength: 30 }), (steps) => {
    const subscriptions = new Subscriptions();
    const ids = [];
    let pairs = [];
    const has = (event, place) => pairs.some((pair) => pair.event === event && pair.place === place);
    for (const { kind, events, places, pick } of steps) {
      if (kind === 'add') {
        const id = subscriptions.add(events, places);
        ids.push(id);
        pairs.push(...events.flatMap((event) => places.map((place) => ({ id, event, place }))));
      } else if (kind === 'byId' && ids.length > 0) {
        const [id] = ids.splice(pick % ids.length, 1);
        expect(() => subscriptions.removeByIds([id, 'unknown'])).toThrow('"unknown"');
        subscriptions.removeByIds([id]);
        pairs = pairs.filter((pair) => pair.id !== id);
      } else if (kind === 'byAttributes') {
        const remove = () => subscriptions.removeByAttributes(new Set(events), new Set(places));
        if (events.every((event) => places.every((place) => has(event, place)))) {
          remove();
          pairs = pairs.filter((pair) => !(events.includes(pair.event) && places.includes(pair.place)));
        } else expect(remove).toThrow('no subscription');
      } else if (kind === 'close') {
        subscriptions.removePlace(places[0]);
        pairs = pairs.filter((pair) => pair.place !== places[0]);
      }
      for (const event of EVENTS) {
        expect(PLACES.map((place) => subscriptions.has(event, [place]))).toEqual(
          PLACES.map((place) => has(event, place)),
        );
        expect(subscriptions.has(event)).toBe(pairs.some((pair) => pair.event === event));
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a module name stands for its events', () => {
  expect(obtainEventNames('script')).toEqual(['script.message', 'script.realmCreated', 'script.realmDestroyed']);
  expect(obtainEventNames('storage')).toEqual([]);
  for (const name of ['', 'scrip', 'script.', 'script.evaluate'])
    expect(() => obtainEventNames(name)).toThrow(`"${name}"`);
});
