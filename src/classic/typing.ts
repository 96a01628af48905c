import { type Action, keyFor, modifierBit } from '../mapper/index.ts';

const NULL_KEY = '\ue000';
const SHIFT = '\ue008';

/**
 * The key actions that type `text`. A modifier stays down until it occurs again, or the null key or the end does.
 * https://w3c.github.io/webdriver/#dfn-dispatch-actions-for-a-string
 */
export function* actionsForText(text: string): Generator<Action> {
  const modifiers = new Map<string, string>();
  const down = (value: string): Action => ({ type: 'keyDown', value });
  const up = (value: string): Action => ({ type: 'keyUp', value });

  // Pages count on a key for each code point, as chromedriver sends them, where the spec has one for each grapheme.
  for (const character of text.replaceAll('\r\n', '\n')) {
    const { key, needsShift } = keyFor(character);
    const held = modifiers.get(key);
    if (character === NULL_KEY) {
      yield* Array.from(modifiers.values(), up);
      modifiers.clear();
    } else if (held !== undefined) {
      yield up(held);
      modifiers.delete(key);
    } else if (modifierBit(key) !== 0) {
      yield down(character);
      modifiers.set(key, character);
    } else {
      // Control with "A" means Control with that key, not with Shift as well.
      const keys = needsShift && modifiers.size === 0 ? [SHIFT, character] : [character];
      yield* [...keys.map(down), ...keys.toReversed().map(up)];
    }
  }
  yield* Array.from(modifiers.values(), up);
}
