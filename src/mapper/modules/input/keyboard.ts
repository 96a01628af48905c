import type { Protocol } from 'devtools-protocol';
import type { Dispatcher } from './dispatcher.ts';
import { type Key, modifierBit, MODIFIERS } from './keys.ts';

/** A key event holds no more UTF-16 units than this. */
const MAX_KEY_TEXT = 3;

const { Alt, Control, Meta, Shift } = MODIFIERS;

/** On macOS the system, not Chromium, turns a shortcut into an editing command. */
const MAC_COMMANDS: Record<number, Record<string, string>> = {
  [Meta]: {
    KeyA: 'selectAll',
    KeyC: 'copy',
    KeyV: 'paste',
    KeyX: 'cut',
    KeyZ: 'undo',
    Backspace: 'deleteToBeginningOfLine',
    ArrowLeft: 'moveToLeftEndOfLine',
    ArrowRight: 'moveToRightEndOfLine',
    ArrowUp: 'moveToBeginningOfDocument',
    ArrowDown: 'moveToEndOfDocument',
  },
  [Meta | Shift]: {
    KeyZ: 'redo',
    ArrowLeft: 'moveToLeftEndOfLineAndModifySelection',
    ArrowRight: 'moveToRightEndOfLineAndModifySelection',
    ArrowUp: 'moveToBeginningOfDocumentAndModifySelection',
    ArrowDown: 'moveToEndOfDocumentAndModifySelection',
  },
  [Alt]: {
    Backspace: 'deleteWordBackward',
    Delete: 'deleteWordForward',
    ArrowLeft: 'moveWordLeft',
    ArrowRight: 'moveWordRight',
  },
  [Alt | Shift]: { ArrowLeft: 'moveWordLeftAndModifySelection', ArrowRight: 'moveWordRightAndModifySelection' },
};

/** Suites write Control+A with a capital, which adds Shift. Chromium has no such shortcut, but chromedriver has. */
const CAPITAL_COMMANDS: Record<string, string> = { KeyA: 'selectAll', KeyC: 'copy', KeyX: 'cut', KeyY: 'redo' };

function editingCommand(modifiers: number, { code }: Key): string | undefined {
  if (modifiers === (Control | Shift)) return CAPITAL_COMMANDS[code];
  return process.platform === 'darwin' ? MAC_COMMANDS[modifiers]?.[code] : undefined;
}

/** https://w3c.github.io/webdriver/#dfn-key-input-source */
export class Keyboard {
  readonly #pressed = new Set<string>();
  /** Its modifier keys that are down, as CDP's bits. */
  modifiers = 0;

  /** With `shortcutsPress`, a shortcut has a `keypress` too, unless it has both Control and Shift. */
  constructor(readonly shortcutsPress = false) {}

  /**
   * The event also reports the `implied` modifiers, whose keys are not down.
   * https://w3c.github.io/webdriver/#dfn-dispatch-a-keydown-action
   */
  async down(dispatcher: Dispatcher, key: Key, implied = 0): Promise<void> {
    const autoRepeat = this.#pressed.has(key.key);
    this.#pressed.add(key.key);
    this.modifiers |= modifierBit(key.key);
    const { modifiers } = dispatcher;
    const types = this.shortcutsPress ? !(modifiers & Control && modifiers & Shift) : !(modifiers & ~Shift);
    const text = types ? ((modifiers & Shift ? key.shifted : undefined) ?? key.text) : undefined;
    const fits = text !== undefined && text.length <= MAX_KEY_TEXT;
    const command = editingCommand(modifiers, key);
    await send(dispatcher, key, {
      modifiers: modifiers | implied,
      type: fits ? 'keyDown' : 'rawKeyDown',
      autoRepeat,
      ...(fits && { text, unmodifiedText: text }),
      ...(command && { commands: [command] }),
    });
    if (text !== undefined && !fits) await dispatcher.send('other', 'Input.insertText', { text });
  }

  /** https://w3c.github.io/webdriver/#dfn-dispatch-a-keyup-action */
  async up(dispatcher: Dispatcher, key: Key, implied = 0): Promise<void> {
    if (!this.#pressed.delete(key.key)) return;
    this.modifiers &= ~modifierBit(key.key);
    await send(dispatcher, key, { type: 'keyUp', modifiers: dispatcher.modifiers | implied });
  }
}

function send(dispatcher: Dispatcher, key: Key, event: Protocol.Input.DispatchKeyEventRequest): Promise<void> {
  const { modifiers } = dispatcher;
  const typing = !(modifiers & ~Shift) && (key.key === 'Shift' || key.key === key.text);
  return dispatcher.send(typing ? 'typing' : 'other', 'Input.dispatchKeyEvent', {
    key: (modifiers & Shift ? key.shifted : undefined) ?? key.key,
    code: key.code,
    windowsVirtualKeyCode: key.keyCode,
    ...(key.location === 3 ? { isKeypad: true } : { location: key.location }),
    ...event,
  });
}
