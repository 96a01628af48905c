import type { Action } from '../mapper/modules/input/actions.ts';
import { keyFor, modifierBit } from '../mapper/modules/input/keys.ts';

const NULL_KEY = '\ue000';
const SHIFT = '\ue008';

const graphemes = new Intl.Segmenter();

/**
 * The key actions that type `text`. A modifier stays down until it occurs again, or the null key or the end does.
 * https://w3c.github.io/webdriver/#dfn-dispatch-actions-for-a-string
 */
export function actionsForText(text: string): Action[] {
  const actions: Action[] = [];
  const modifiers = new Map<string, string>();
  const down = (value: string): number => actions.push({ type: 'keyDown', value });
  const up = (value: string): number => actions.push({ type: 'keyUp', value });

  const clusters = Array.from(graphemes.segment(text.replaceAll('\r\n', '\n')), ({ segment }) => segment);
  for (const segment of [...clusters, NULL_KEY]) {
    const { key, needsShift } = keyFor(segment);
    const held = modifiers.get(key);
    if (segment === NULL_KEY) {
      for (const modifier of modifiers.values()) up(modifier);
      modifiers.clear();
    } else if (held !== undefined) {
      up(held);
      modifiers.delete(key);
    } else if (modifierBit(key) !== 0) {
      down(segment);
      modifiers.set(key, segment);
    } else {
      // Control with "A" means Control with that key, not with Shift as well.
      const keys = needsShift && modifiers.size === 0 ? [SHIFT, segment] : [segment];
      keys.forEach(down);
      keys.reverse().forEach(up);
    }
  }
  return actions;
}
