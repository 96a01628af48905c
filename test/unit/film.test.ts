import { afterEach, expect, test, vi } from 'vitest';
import { Lifetime } from '../../src/common/lifetime.ts';
import { Film } from '../../src/trace/film.ts';
import { shotsOf } from '../../src/trace/page/shots.ts';

const MB = 2 ** 20;

afterEach(() => vi.useRealTimers());

test('a page that never rests fills a bounded film, and the last failure still has its picture', async () => {
  vi.useFakeTimers({ now: 0 });
  const records = [];
  const recorder = {
    get now() {
      return Date.now();
    },
    add: (record, t) => records.push({ ...record, t }),
  };
  let [picture, wish] = [];
  const camera = { watch: (_owner, given) => (wish = given), snap: async () => picture };
  const film = new Film(recorder, camera, new Lifetime());
  const large = 'x'.repeat(MB / 4);
  for (let step = 1; step <= 4000; step++) {
    wish.onPicture((picture = { data: `${step}${large}` }));
    if (step % 20 === 0) await film.failure(step);
    vi.advanceTimersByTime(250);
  }
  film.finish();
  expect(records.reduce((bytes, { data = '' }) => bytes + data.length, 0)).toBeLessThan(65 * MB);
  expect(records.findLast(({ command }) => command)).toMatchObject({ command: 4000, data: picture.data });
  // At full speed the film would have been full after 32 seconds.
  expect(records.findLast(({ command }) => !command).t).toBeGreaterThan(300_000);
});

test.for([
  ['the last picture before the next command', [0, 120, 140, 260], [0, 2]],
  ['a picture that came soon after, if none came in time', [0, 50, 260, 300], [0, 2]],
  ['the picture from before, if the page did not change', [0, 900], [0, 0]],
])('after a command comes %s', ([, times, indexes]) => {
  const rows = [10, 200].map((t) => ({ lane: 'command', t, ms: 90 }));
  const frames = times.map((t) => ({ t }));
  expect(shotsOf(rows[0], rows, frames).map(({ index }) => index)).toEqual(indexes);
});

test('a mark moves with the scrolling, and stays out of other documents', () => {
  const mark = { x: 5, y: 10, width: 0, height: 0, document: 'a', scrollX: 0, scrollY: 100 };
  const row = { lane: 'command', t: 10, ms: 10, marks: [mark] };
  const frames = [
    { t: 0, document: 'a', scrollX: 0, scrollY: 40 },
    { t: 30, document: 'b', scrollX: 0, scrollY: 0 },
  ];
  const overlays = shotsOf(row, [row], frames).map((shot) => shot.overlays);
  expect(overlays).toEqual([[{ kind: 'point', x: 5, y: 70, width: 0, height: 0 }], []]);
});
