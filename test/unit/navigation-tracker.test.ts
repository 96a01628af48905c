import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { NavigationTracker } from '../../src/mapper/model/navigation-tracker.ts';

const started = (id, url = `http://a/${id}`, sameDocument = false) => ({ type: 'started', id, url, sameDocument });
const committed = (id, more = {}) => ({
  type: 'committed',
  id,
  url: `http://a/${id}`,
  errorPage: false,
  restored: false,
  ...more,
});
const answered = (id, errorText, isDownload = false) => ({ type: 'answered', id, errorText, isDownload });
const loaded = (id) => [
  { type: 'domContentLoaded', id },
  { type: 'load', id },
];
const stopped = { type: 'stopped' };

function run(inputs) {
  let count = 0;
  const tracker = new NavigationTracker(() => `new${++count}`);
  const events = [{ type: 'adopted', id: 'blank', url: '' }, ...inputs].flatMap((input) => tracker.handle(input));
  return { tracker, events, names: events.map(({ name, navigation }) => `${name} ${navigation}`) };
}

const whole = (id) =>
  ['navigationStarted', 'navigationCommitted', 'domContentLoaded', 'load'].map((name) => `${name} ${id}`);

/** Every merge of the lists that keeps each list's own order. */
function interleavings(a, b) {
  if (a.length === 0 || b.length === 0) return [[...a, ...b]];
  return [
    ...interleavings(a.slice(1), b).map((rest) => [a[0], ...rest]),
    ...interleavings(a, b.slice(1)).map((rest) => [b[0], ...rest]),
  ];
}

describe('in every order of the browser’s and the renderer’s events', () => {
  test('a navigation loads', () => {
    for (const order of interleavings([stopped], [committed('A'), ...loaded('A')])) {
      const { names, tracker } = run([started('A'), ...order]);
      expect(names).toEqual(whole('A'));
      expect(tracker.stalled).toBe(false);
    }
  });

  test('a download ends its navigation without an abort', () => {
    const download = { type: 'download', url: 'http://a/A' };
    for (const order of interleavings([answered('A', 'net::ERR_ABORTED', true), stopped], [download])) {
      expect(run([started('A'), ...order, { type: 'abandoned' }]).names).toEqual(['navigationStarted A', 'download A']);
    }
  });

  test('an error page fails its navigation once, and does not load', () => {
    const page = [committed('A', { errorPage: true }), ...loaded('A')];
    for (const order of interleavings([answered('A', 'net::ERR_FAILED'), stopped], page)) {
      expect(run([started('A'), ...order]).names).toEqual(['navigationStarted A', 'navigationFailed A']);
    }
  });

  test('an error page with a loader of its own, as older browsers have it, is that of the navigation', () => {
    const page = [committed('B', { errorPage: true, url: 'http://a/A' }), ...loaded('B')];
    for (const order of interleavings([answered('A', 'net::ERR_FAILED'), stopped], page)) {
      expect(run([started('A'), ...order]).names).toEqual(['navigationStarted A', 'navigationFailed A']);
    }
  });

  test('a navigation that gives way fails before the next one starts', () => {
    for (const order of interleavings(
      [answered('A', 'net::ERR_ABORTED')],
      [started('B'), committed('B'), ...loaded('B')],
    )) {
      expect(run([started('A'), ...order]).names).toEqual(['navigationStarted A', 'navigationFailed A', ...whole('B')]);
    }
  });

  test('a restored page takes the id of the traversal', () => {
    const before = [started('A'), committed('A'), ...loaded('A'), started('B'), committed('B'), ...loaded('B')];
    for (const order of interleavings([stopped], [committed('A', { restored: true })])) {
      expect(run([...before, started('C'), ...order]).names.slice(8)).toEqual(whole('C'));
    }
  });
});

test('a new frame’s blank page gives no events', () => {
  expect(run([committed('A', { url: 'about:blank' }), ...loaded('A')]).names).toEqual([]);
});

test('an HTTP error without a body is a page like any other', () => {
  const inputs = [
    answered('A', 'net::ERR_HTTP_RESPONSE_CODE_FAILURE'),
    committed('A', { errorPage: true }),
    ...loaded('A'),
  ];
  expect(run([started('A'), ...inputs]).names).toEqual(whole('A'));
});

test('a download link does not claim the navigation that is under way', () => {
  const inputs = [started('A'), { type: 'download', url: 'http://a/file' }, committed('A'), ...loaded('A')];
  expect(run(inputs).names).toEqual(whole('A'));
});

test('a traversal to a pushState entry is a history update', () => {
  const within = (url) => ({ type: 'withinDocument', url, fragment: true });
  const { names } = run([
    started('A'),
    committed('A'),
    ...loaded('A'),
    within('http://a/A#x'),
    within('http://a/other'),
  ]);
  expect(names.slice(4)).toEqual(['fragmentNavigated new1', 'historyUpdated new2']);
});

test('whatever comes, each navigation starts once, moves forward and has ended when the frame closes', () => {
  const steps = fc.array(fc.record({ kind: fc.nat(11), back: fc.nat(2), flag: fc.boolean() }), { maxLength: 40 });
  const property = fc.property(steps, (list) => {
    let last = 0;
    const committedIds = new Set();
    const inputs = list.flatMap(({ kind, back, flag }) => {
      const id = `n${Math.max(last - back, 0)}`;
      if (kind < 2) return started(`n${++last}`);
      if (kind === 2) return started(`within${++last}`, 'http://a/#x', true);
      // A loader commits once, and only the newest can.
      if (kind < 5)
        return committedIds.has(last)
          ? []
          : (committedIds.add(last), committed(`n${last}`, { errorPage: flag && back === 0 }));
      return [
        answered(id, flag ? 'net::ERR_ABORTED' : 'net::ERR_FAILED', flag && back === 0),
        { type: flag ? 'load' : 'domContentLoaded', id },
        { type: 'withinDocument', url: 'http://a/#x', fragment: flag },
        { type: 'download', url: `http://a/${id}` },
        stopped,
        { type: 'abandoned' },
        { type: 'unloadDenied' },
      ][kind - 5];
    });
    const { events } = run([...inputs, { type: 'closed', reason: 'closed' }]);
    const lives = new Map();
    for (const { navigation, name } of events) lives.set(navigation, [...(lives.get(navigation) ?? []), name]);
    const end = '(navigationAborted|navigationFailed)';
    const full = `navigationStarted (download|${end}|navigationCommitted (${end}|domContentLoaded (${end}|load)))`;
    const within = `(requested )?(fragmentNavigated|historyUpdated)|requested ${end}`;
    for (const names of lives.values()) expect(names.join(' ')).toMatch(new RegExp(`^(${full}|${within})$`));
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
