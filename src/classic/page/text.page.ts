// Get Element Text. It is not `innerText`: `npm run compare` holds these rules against chromedriver's answers.
import { Sight } from './displayed.page.ts';
import { flatChildren } from './dom.page.ts';

/** What a tree says, in reading order: text, or a place where the layout divides text. */
type Piece = { text: string } | 'line break' | 'block edge' | 'cell end';

/** The values of `display` whose boxes share a line with their neighbours. `inline-flex` and `contents` are not among them. */
const SHARES_LINE = /^(none|inline(-block|-table)?|table-(cell|column.*))$/;

/** Stands for a space that must be neither merged nor trimmed. */
const HARD_SPACE = '\u00a0';

/** https://w3c.github.io/webdriver/#get-element-text */
export function renderedText(element: Element): string {
  const pieces: Piece[] = [];
  collect(element, new Sight(), pieces);
  return compose(pieces);
}

/** Adds the element's pieces. A slot has no part in them: what it shows counts as the content of its `holder`. */
function collect(element: Element, sight: Sight, pieces: Piece[], holder = element): void {
  if (element.localName === 'br') return void pieces.push('line break');
  const style = sight.style(holder);
  const isCell = holder === element && (element.localName === 'td' || style.display === 'table-cell');
  const isBlock = holder === element && !isCell && !SHARES_LINE.test(style.display);
  // The text of a shadow tree continues the line before its host.
  if (isBlock && !element.shadowRoot) pieces.push('block edge');
  let shown = element instanceof HTMLDetailsElement && !element.open ? false : undefined;
  for (const child of flatChildren(element)) {
    if (child instanceof Element) collect(child, sight, pieces, child instanceof HTMLSlotElement ? holder : child);
    else if (child instanceof Text && (shown ??= sight.shows(holder))) {
      pieces.push({ text: transformed(spaced(child.data, style.whiteSpace), style.textTransform) });
    }
  }
  if (isBlock || isCell) pieces.push(isCell ? 'cell end' : 'block edge');
}

/** Applies `white-space`, and drops the marks that have no width. */
function spaced(data: string, whiteSpace: string): string {
  const keepsSpaces = whiteSpace === 'pre' || whiteSpace === 'pre-wrap';
  const keepsLines = whiteSpace !== 'normal' && whiteSpace !== 'nowrap';
  let text = '';
  for (const character of data.replaceAll('\r\n', '\n')) {
    if ('\u200b\u200e\u200f'.includes(character)) continue;
    const endsLine = character === '\n' || character === '\r';
    if (endsLine && keepsLines) text += '\n';
    else if (!endsLine && !' \t\v\f\u2028\u2029'.includes(character)) text += character;
    else text += keepsSpaces ? HARD_SPACE : ' ';
  }
  return text.replace(/ {2,}/g, ' ');
}

function transformed(text: string, textTransform: string): string {
  if (textTransform === 'uppercase') return text.toUpperCase();
  if (textTransform === 'lowercase') return text.toLowerCase();
  if (textTransform !== 'capitalize') return text;
  // An apostrophe or underscore belongs to its word, except an underscore that begins it.
  return text.replace(/(?<=(?<![\p{LC}\p{M}\d'_])_?)\p{Ll}/gu, (letter) => letter.toUpperCase());
}

function compose(pieces: Piece[]): string {
  const lines: string[] = [];
  let line = '';
  // Kept beside the line, which can be too long to search again for each piece.
  let [hasWords, endsInSpace] = [false, false];
  for (const piece of pieces) {
    if (piece === 'line break' || (piece === 'block edge' && hasWords)) {
      lines.push(line);
      [line, hasWords, endsInSpace] = ['', false, false];
    } else if (piece !== 'block edge') {
      const text = piece === 'cell end' ? (line ? ' ' : '') : piece.text;
      line += endsInSpace && text.startsWith(' ') ? text.slice(1) : text;
      hasWords ||= text.trim() !== '';
      if (text) endsInSpace = text.endsWith(' ');
    }
  }
  return trimmed([...lines, line].map(trimmed).join('\n')).replaceAll(HARD_SPACE, ' ');
}

/** Like `trim`, but hard spaces stay. */
function trimmed(text: string): string {
  const outline = text.replaceAll(HARD_SPACE, '_');
  return text.slice(text.length - outline.trimStart().length, outline.trimEnd().length);
}
