import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RequestTracker } from '../../src/mapper/modules/network/request-tracker.ts';

const hopPlan = fc.record({
  /** A hop from the cache has no extra events. */
  wired: fc.boolean(),
  holdRequest: fc.boolean(),
  challenges: fc.nat(2),
  holdResponse: fc.boolean(),
});
const requestPlan = fc.record({
  hops: fc.array(hopPlan, { minLength: 1, maxLength: 4 }),
  end: fc.constantFrom('finished', 'failed early', 'failed late'),
});

const request = (index) => ({ url: `http://site.test/${index}`, method: 'GET', headers: {} });

/** CDP's events in the order of their causes, each with the channel that carries it. */
function eventsOf({ hops, end }) {
  const events = [];
  const add = (channel, input) => events.push({ channel, input });
  const pause = (phase, index) =>
    add('fetch', { type: 'paused', pause: { phase, event: { request: request(index) } } });
  const response = (index) => ({ status: index < hops.length - 1 ? 302 : 200, index });
  for (const [index, { wired, holdRequest, challenges, holdResponse }] of hops.entries()) {
    const redirect = index > 0 && {
      redirectResponse: response(index - 1),
      redirectHasExtraInfo: hops[index - 1].wired,
    };
    add('page', { type: 'sent', event: { request: request(index), ...redirect } });
    if (holdRequest) pause('beforeRequestSent', index);
    if (wired) add('wire', { type: 'requestExtra', event: { index } });
    if (index === hops.length - 1 && end === 'failed early') break;
    for (let count = 0; wired && count < challenges; count++) pause('authRequired', index);
    if (wired) add('wire', { type: 'responseExtra', event: { index, statusCode: response(index).status } });
    if (holdResponse) pause('responseStarted', index);
  }
  if (end !== 'failed early')
    add('page', { type: 'response', event: { response: response(hops.length - 1), hasExtraInfo: hops.at(-1).wired } });
  add('page', end === 'finished' ? { type: 'finished' } : { type: 'failed', errorText: 'net::ERR_FAILED' });
  return events;
}

/** Delivers the channels in the order that `choices` picks. Nothing that follows a pause happens until it has come out. */
function run(events, choices, overdue = false) {
  const tracker = new RequestTracker();
  const steps = [];
  const left = [...events];
  const open = new Set(events.map(({ input }) => input.pause).filter(Boolean));
  const feed = (input) => {
    for (const step of tracker.handle(input)) {
      if (step.pause) expect(open.delete(step.pause)).toBe(true);
      steps.push({ ...step, hop: { ...step.hop } });
    }
  };
  for (let turn = 0; left.length > 0; turn++) {
    const choice = choices[turn % choices.length];
    const stop = events.findIndex(({ input }) => open.has(input.pause));
    const ready = ['page', 'wire', 'fetch']
      .map((channel) => left.find((event) => event.channel === channel))
      .filter((event) => event && (stop < 0 || events.indexOf(event) <= stop));
    if (overdue && tracker.waiting && (ready.length === 0 || choice % 5 === 0)) feed({ type: 'overdue' });
    if (overdue && ready.length === 0 && !open.has(events[stop].input.pause)) continue;
    expect(ready, 'a pause is held, and nobody has been told').not.toEqual([]);
    feed(left.splice(left.indexOf(ready[choice % ready.length]), 1)[0].input);
  }
  return { tracker, steps, open };
}

const choices = fc.array(fc.nat(29), { minLength: 1, maxLength: 50 });
const check = (property) => fc.assert(fc.property(requestPlan, choices, property), { seed: 1, numRuns: 600 });

test('in every order, each hop gives the same events, and each pause blocks its own', () => {
  check((plan, order) => {
    const { tracker, steps, open } = run(eventsOf(plan), order);
    const expected = plan.hops.flatMap(({ wired, holdRequest, challenges, holdResponse }, index) => {
      const end = index === plan.hops.length - 1 ? plan.end : 'finished';
      const asked =
        wired && challenges > 0
          ? [['responseStarted', false], ...Array.from({ length: challenges }, () => ['authRequired', true])]
          : [];
      return [
        ['beforeRequestSent', holdRequest],
        ...(end === 'failed early' ? [] : [...asked, ['responseStarted', holdResponse]]),
        [end === 'finished' ? 'responseCompleted' : 'fetchError', false],
      ].map((event) => [index, ...event]);
    });
    expect(steps.map(({ hop, name, pause }) => [hop.redirectCount, name, Boolean(pause)])).toEqual(expected);
    expect([tracker.done, tracker.waiting, open.size]).toEqual([true, false, 0]);
  });
});

test('in every order, a hop completes with its own response and extra events', () => {
  check((plan, order) => {
    for (const { hop } of run(eventsOf(plan), order).steps.filter(({ name }) => name === 'responseCompleted')) {
      const own = plan.hops[hop.redirectCount].wired ? hop.redirectCount : undefined;
      expect([hop.response.index, hop.requestExtra?.index, hop.responseExtra?.index]).toEqual([
        hop.redirectCount,
        own,
        own,
      ]);
    }
  });
});

test('whenever patience runs out, every pause comes out and the events stay well formed', () => {
  check((plan, order) => {
    const { tracker, steps, open } = run(eventsOf(plan), order, true);
    const names = steps.map(({ name }) => (name === 'resume' ? '' : `${name} `)).join('');
    expect(names).toMatch(
      /^(beforeRequestSent (responseStarted (authRequired )*){0,2}(responseCompleted |fetchError ))+$/,
    );
    expect(names.match(/beforeRequestSent/g)).toHaveLength(plan.hops.length);
    expect([tracker.done, open.size]).toEqual([true, 0]);
  });
});

test('a pause that the page never announces is reported once it is overdue', () => {
  const tracker = new RequestTracker();
  const pause: any = { phase: 'beforeRequestSent', event: { request: request(0) } };
  expect(tracker.handle({ type: 'paused', pause })).toEqual([]);
  expect(tracker.handle({ type: 'overdue' })).toMatchObject([{ name: 'beforeRequestSent', pause }]);
});
