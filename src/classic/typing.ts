import { type Action, keyFor, modifierBit } from '../mapper/index.ts';

const NULL_KEY = '\ue000';
const SHIFT = '\ue008';

const graphemes = new Intl.Segmenter();

/** V8 copies the whole text for each segment that it gives, so a long one is taken in pieces. */
const PIECE_LENGTH = 1000;

function* clustersOf(text: string): Generator<string> {
  for (let start = 0; start < text.length;) {
    const clusters = Array.from(graphemes.segment(text.slice(start, start + PIECE_LENGTH)), ({ segment }) => segment);
    // The cut may have split the last cluster, and even its last character.
    if (start + PIECE_LENGTH < text.length && clusters.length > 2) clusters.length -= 2;
    start += clusters.join('').length;
    yield* clusters;
  }
}

/**
 * The key actions that type `text`. A modifier stays down until it occurs again, or the null key or the end does.
 * https://w3c.github.io/webdriver/#dfn-dispatch-actions-for-a-string
 */
export function* actionsForText(text: string): Generator<Action> {
  const modifiers = new Map<string, string>();
  const down = (value: string): Action => ({ type: 'keyDown', value });
  const up = (value: string): Action => ({ type: 'keyUp', value });

  for (const cluster of clustersOf(text)) {
    const segment = cluster === '\r\n' ? '\n' : cluster;
    const { key, needsShift } = keyFor(segment);
    const held = modifiers.get(key);
    if (segment === NULL_KEY) {
      yield* Array.from(modifiers.values(), up);
      modifiers.clear();
    } else if (held !== undefined) {
      yield up(held);
      modifiers.delete(key);
    } else if (modifierBit(key) !== 0) {
      yield down(segment);
      modifiers.set(key, segment);
    } else {
      // Control with "A" means Control with that key, not with Shift as well.
      const keys = needsShift && modifiers.size === 0 ? [SHIFT, segment] : [segment];
      yield* [...keys.map(down), ...keys.toReversed().map(up)];
    }
  }
  yield* Array.from(modifiers.values(), up);
}
