import { expect, test } from 'vitest';
import { pageRanges } from '../../src/mapper/modules/browsing-context/print.ts';

test('open ends and single pages become closed ranges', () => {
  expect(pageRanges([2, ' 3 - 4 ', '-5', '6-', '-'])).toBe('2-2,3-4,1-5,6-2147483647,1-2147483647');
});

test.each(['', '3-2', '1-2-3', 'a', '1,2', '1.5'])('refuses %j', (range) => {
  expect(() => pageRanges([range])).toThrow(JSON.stringify(range));
});
