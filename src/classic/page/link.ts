import * as click from './click.page.ts';
import * as dom from './dom.page.ts';
import * as edit from './edit.page.ts';
import * as find from './find.page.ts';
import * as script from './script.page.ts';
import * as text from './text.page.ts';

export type PageFunction = (...args: never[]) => unknown;

const library = new Map<string, PageFunction>(
  Object.entries({ ...click, ...dom, ...edit, ...find, ...script, ...text }),
);
const linked = new Map<PageFunction, string>();

/** The declarations of a page function and of all that it calls, so that page functions can share code. */
export function declarationsFor(main: PageFunction): string {
  let source = linked.get(main);
  if (source === undefined) {
    const needed = new Set<PageFunction>([main, dom.checkKnown]);
    for (const each of needed) {
      for (const [name] of each.toString().matchAll(/\w+(?=\()/g)) needed.add(library.get(name) ?? main);
    }
    source = [...needed].join('\n');
    linked.set(main, source);
  }
  return source;
}
