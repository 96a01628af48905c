// What a trace says about a find or a click that failed.
import type { Clue } from '../errors.ts';
import { containerOf, flatParent, startTag } from './dom.page.ts';
import { findFirst, type Locator } from './find.page.ts';
import { hitAnywhere, hitTest } from './hit-test.page.ts';

const MAX_CLUES = 5;
/** Bounds the search on a huge page. */
const MAX_ELEMENTS = 5000;

function clue(label: string, element: Element): Clue {
  const { x, y, width, height } = element.getBoundingClientRect();
  const text = element.textContent.trim().slice(0, 200).replace(/\s+/g, ' ').slice(0, 60);
  const box = element.ownerDocument.defaultView === top && width + height > 0 ? { x, y, width, height } : undefined;
  return { label, element: startTag(element) + text, box };
}

export function cluesToClick(element: Element): Clue[] {
  const container = containerOf(element);
  const clues = [clue('Was to be clicked', container)];
  const cover = (hitTest(container) ?? hitAnywhere(container))?.cover;
  if (cover) return [clue('Covers the click point', cover), ...clues];
  for (const [property, value] of [
    ['display', 'none'],
    ['visibility', 'hidden'],
  ] as const) {
    let outermost: Element | undefined;
    for (let at: Element | null = container; at; at = flatParent(at))
      if (getComputedStyle(at)[property] === value) outermost = at;
    if (outermost) return [clue(`Hides it with ${property}: ${value}`, outermost), ...clues];
  }
  return clues;
}

export function cluesToFind(locator: Locator, root: ParentNode = document): Clue[] {
  const elements = [...root.querySelectorAll('*')].slice(0, MAX_ELEMENTS);
  const clues: Clue[] = [];
  const add = (label: string, found: Element | null): void => {
    if (found) clues.push(clue(label, found));
  };

  if (root !== document) add('Matches outside the start element', tryToFind(locator, document));
  for (const element of elements) {
    if (element.shadowRoot) add('Matches in a shadow tree', tryToFind(locator, element.shadowRoot));
    const framed = element instanceof HTMLIFrameElement ? element.contentDocument : null;
    if (framed && tryToFind(locator, framed)) add('Holds a match; switch to this frame', element);
  }
  clues.push(...lookAlikes(locator, elements));
  for (const value of shorterForms(locator)) {
    const found = clues.length < MAX_CLUES ? tryToFind({ ...locator, value }, root) : null;
    add(`Matches as far as ${value}`, found);
    if (found) break;
  }
  return clues.slice(0, MAX_CLUES);
}

/** A locator that we have cut short, or moved to another root, need not be valid. */
function tryToFind(locator: Locator, root: ParentNode): Element | null {
  try {
    return findFirst(locator, root);
  } catch (error) {
    if (String(error).startsWith('webdriver:invalid selector')) return null;
    throw error;
  }
}

/** The selector without its last step, then without its last two, and so on. */
function shorterForms({ using, value }: Locator): string[] {
  if (using !== 'css selector' && using !== 'xpath') return [];
  const starts = [...value.slice(0, 500).matchAll(using === 'xpath' ? /(?<=[^/.])[/[]/g : /(?<=[\w\])*])[\s>+~.#:[]/g)];
  return starts.map(({ index }) => value.slice(0, index)).reverse();
}

/** Elements whose id, name, class or link text is nearly a word of the locator that the page lacks. */
function lookAlikes({ using, value }: Locator, elements: Element[]): Clue[] {
  const byText = using.endsWith('link text');
  const namesOf = (element: Element): string[] => {
    if (byText) return element.localName === 'a' ? [element.textContent.trim().slice(0, 200)] : [];
    return ['id', 'name', 'class', 'data-testid'].flatMap((name) => element.getAttribute(name)?.split(/\s+/) ?? []);
  };
  const named = elements.flatMap((element) => namesOf(element).map((name) => ({ element, name })));
  const words = byText
    ? [value]
    : (value.match(/[\w-]{3,}/g) ?? []).filter((word) => !named.some(({ name }) => name === word));
  const ranked = words
    .slice(0, 5)
    .flatMap((word) => named.map((each) => ({ ...each, word, score: likeness(word, each.name) })));
  return ranked
    .filter(({ score }) => score >= 0.6)
    .sort((a, b) => b.score - a.score)
    .slice(0, 3)
    .map(({ element, name, word }) =>
      clue(
        name === word ? 'Has this text, but does not show it so' : `Has "${name}", which is like "${word}"`,
        element,
      ),
    );
}

/** The share of letter pairs that two words have in common, whatever their case. */
function likeness(a: string, b: string): number {
  const pairsOf = (word: string): Set<string> => {
    const padded = ` ${word.slice(0, 200).toLowerCase()} `;
    return new Set(Array.from({ length: padded.length - 1 }, (_, index) => padded.slice(index, index + 2)));
  };
  const [first, second] = [pairsOf(a), pairsOf(b)];
  return (2 * [...first].filter((pair) => second.has(pair)).length) / (first.size + second.size);
}
