/** A key of the US keyboard. https://w3c.github.io/webdriver/#keyboard-actions */
export interface Key {
  key: string;
  code: string;
  keyCode: number;
  /** 1 is left, 2 is right and 3 is the keypad. */
  location: number;
  /** What it types, if anything. */
  text?: string;
  /** What it types with Shift, if that differs. */
  shifted?: string;
  /** Whether it takes Shift to type this. */
  needsShift?: boolean;
}

/** The bits of CDP's `modifiers`. */
export const MODIFIERS = { Alt: 1, Control: 2, Meta: 4, Shift: 8 } as const;

export const modifierBit = (key: string): number =>
  Object.hasOwn(MODIFIERS, key) ? MODIFIERS[key as keyof typeof MODIFIERS] : 0;

const keys = new Map<string, Key>();

function character([plain, shifted]: string, code: string, keyCode: number): void {
  keys.set(plain!, { key: plain!, code, keyCode, location: 0, text: plain, shifted });
  if (shifted) keys.set(shifted, { key: shifted, code, keyCode, location: 0, text: shifted, needsShift: true });
}

function special(codePoint: number, key: string, keyCode: number, code = key, location = 0): void {
  const text = key === 'Enter' ? '\r' : key.length === 1 ? key : undefined;
  keys.set(String.fromCodePoint(codePoint), { key, code, keyCode, location, text });
}

for (const letter of 'ABCDEFGHIJKLMNOPQRSTUVWXYZ') {
  character(letter.toLowerCase() + letter, `Key${letter}`, letter.charCodeAt(0));
}
for (let digit = 0; digit <= 9; digit++) {
  character(`${digit}${')!@#$%^&*('[digit]}`, `Digit${digit}`, 48 + digit);
  special(0xe01a + digit, String(digit), 96 + digit, `Numpad${digit}`, 3);
}
for (let number = 1; number <= 12; number++) special(0xe030 + number, `F${number}`, 111 + number);

character(' ', 'Space', 32);
character(';:', 'Semicolon', 186);
character('=+', 'Equal', 187);
character(',<', 'Comma', 188);
character('-_', 'Minus', 189);
character('.>', 'Period', 190);
character('/?', 'Slash', 191);
character('`~', 'Backquote', 192);
character('[{', 'BracketLeft', 219);
character('\\|', 'Backslash', 220);
character(']}', 'BracketRight', 221);
character(`'"`, 'Quote', 222);

// Clients write these keys as control characters too.
special(0x08, 'Backspace', 8);
special(0x09, 'Tab', 9);
special(0x0a, 'Enter', 13);
special(0x0d, 'Enter', 13);

special(0xe000, 'Unidentified', 0, '');
special(0xe001, 'Cancel', 3, '');
special(0xe002, 'Help', 47);
special(0xe003, 'Backspace', 8);
special(0xe004, 'Tab', 9);
special(0xe005, 'Clear', 12, '');
special(0xe006, 'Enter', 13);
special(0xe007, 'Enter', 13, 'NumpadEnter', 1);
special(0xe00b, 'Pause', 19);
special(0xe00c, 'Escape', 27);
special(0xe00d, ' ', 32, 'Space');
special(0xe024, '*', 106, 'NumpadMultiply', 3);
special(0xe025, '+', 107, 'NumpadAdd', 3);
special(0xe027, '-', 109, 'NumpadSubtract', 3);
special(0xe028, '.', 110, 'NumpadDecimal', 3);
special(0xe029, '/', 111, 'NumpadDivide', 3);
special(0xe040, 'ZenkakuHankaku', 244, '');

// These share the key code of a main key, and so what it types with Shift.
keys.set('\ue018', { ...keys.get(';')!, code: '' });
keys.set('\ue019', { ...keys.get('=')!, code: 'NumpadEqual', location: 3 });
keys.set('\ue026', { ...keys.get(',')!, code: 'NumpadComma', location: 3 });

for (const [key, keyCode, left, right] of [
  ['Shift', 16, 0xe008, 0xe050],
  ['Control', 17, 0xe009, 0xe051],
  ['Alt', 18, 0xe00a, 0xe052],
  ['Meta', 91, 0xe03d, 0xe053],
] as const) {
  special(left, key, keyCode, `${key}Left`, 1);
  special(right, key, keyCode, `${key}Right`, 2);
}

// Each of these has a twin on the keypad.
for (const [index, [key, keyCode, twin]] of (
  [
    ['PageUp', 33, '9'],
    ['PageDown', 34, '3'],
    ['End', 35, '1'],
    ['Home', 36, '7'],
    ['ArrowLeft', 37, '4'],
    ['ArrowUp', 38, '8'],
    ['ArrowRight', 39, '6'],
    ['ArrowDown', 40, '2'],
    ['Insert', 45, '0'],
    ['Delete', 46, 'Decimal'],
  ] as const
).entries()) {
  special(0xe00e + index, key, keyCode);
  special(0xe054 + index, key, keyCode, `Numpad${twin}`, 3);
}

/** The key for the `value` of an action. Any other grapheme is a key without a code that types itself. */
export function keyFor(value: string): Key {
  return keys.get(value) ?? { key: value, code: '', keyCode: 0, location: 0, text: value };
}
