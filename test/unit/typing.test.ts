import fc from 'fast-check';
import { expect, test } from 'vitest';
import { actionsForText } from '../../src/classic/typing.ts';
import { keyFor } from '../../src/mapper/modules/input/keys.ts';
import { tiltOf } from '../../src/mapper/modules/input/pointer.ts';

const written = (text) =>
  [...actionsForText(text)]
    .map(({ type, value }: any) => (type === 'keyDown' ? '+' : '-') + keyFor(value).key)
    .join(' ');

test.each([
  ['aB', '+a -a +Shift +B -B -Shift'],
  ['\ue009A\ue000b', '+Control +Shift +A -A -Shift -Control +b -b'],
  ['\ue008a\ue008b', '+Shift +a -a -Shift +b -b'],
  ['\r\ne\u0301', '+Enter -Enter +e -e +\u0301 -\u0301'],
])('%j is typed as %s', (text, expected) => {
  expect(written(text)).toBe(expected);
});

test('typing releases every key that it presses', () => {
  const unit = fc.constantFrom('a', 'A', '!', '\n', '😄', '\ue000', '\ue008', '\ue009', '\ue050');
  const balanced = fc.property(fc.string({ unit }), (text) => {
    const held = new Set();
    for (const { type, value } of actionsForText(text)) {
      const { key } = keyFor(value);
      expect(held.has(key)).toBe(type === 'keyUp');
      if (!held.delete(key)) held.add(key);
    }
    expect(held.size).toBe(0);
  });
  fc.assert(balanced, { seed: 1 });
});

test.each([
  [0.3, 0.2419, 72, 38],
  [0, Math.PI / 2, 0, 90],
  [0, Math.PI, -90, 0],
  [Math.PI / 2, 1, 0, 0],
])('altitude %d and azimuth %d tilt by %d and %d', (altitudeAngle, azimuthAngle, tiltX, tiltY) => {
  expect(tiltOf({ altitudeAngle, azimuthAngle })).toEqual({ tiltX, tiltY });
});
