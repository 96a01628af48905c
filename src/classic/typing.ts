import { type Action, keyFor, modifierBit } from '../mapper/index.ts';

const NULL_KEY = '\ue000';
const SHIFT = '\ue008';

/** The spec puts these keys on the keypad, or nowhere. chromedriver types the main ones, and pages test `code` for them. */
const MAIN_KEYS: Record<string, string> = { '\ue007': '\n', '\ue018': ';', '\ue019': '=', '\ue026': ',' };

/**
 * The key actions that type `text`. A modifier stays down until it occurs again, or the null key or the end does.
 * https://w3c.github.io/webdriver/#dfn-dispatch-actions-for-a-string
 */
export function* actionsForText(text: string): Generator<Action> {
  const modifiers = new Map<string, string>();
  const down = (value: string): Action => ({ type: 'keyDown', value });
  const up = (value: string): Action => ({ type: 'keyUp', value });
  const releaseAll = (): Action[] =>
    ['Shift', 'Control', 'Alt', 'Meta'].flatMap((key) => modifiers.get(key) ?? []).map(up);

  // Pages count on a key for each code point, as chromedriver sends them, where the spec has one for each grapheme.
  for (const given of text.replaceAll('\r\n', '\n')) {
    const character = MAIN_KEYS[given] ?? given;
    const { key, needsShift } = keyFor(character);
    const held = modifiers.get(key);
    if (character === NULL_KEY) {
      yield* releaseAll();
      modifiers.clear();
    } else if (held !== undefined) {
      yield up(held);
      modifiers.delete(key);
    } else if (modifierBit(key) !== 0) {
      yield down(character);
      modifiers.set(key, character);
    } else {
      const keys = needsShift && !modifiers.has('Shift') ? [SHIFT, character] : [character];
      yield* [...keys.map(down), ...keys.toReversed().map(up)];
    }
  }
  yield* releaseAll();
}
