import type { BrowsingContext } from 'webdriver-bidi-protocol';
import { invalidArgument, unsupportedOperation } from '../../../bidi/errors.ts';
import { quote } from '../../../bidi/parse.ts';
import { CdpError } from '../../../cdp/errors.ts';
import type { Navigable } from '../../model/objects.ts';
import { whileActive } from './navigation.ts';

const inches = (centimetres: number): number => centimetres / 2.54;

/** Chromium counts pages in 32 bits. */
const MAX_PAGE = 0x7fffffff;

/** https://w3c.github.io/webdriver/#dfn-parse-a-page-range */
export function pageRanges(ranges: readonly (number | string)[]): string {
  const checked = ranges.map((range) => {
    const ends = String(range)
      .split('-', 3)
      .map((end) => end.trim());
    const [from, to] = [Number(ends[0] || 1), Number(ends.at(-1) || Infinity)];
    const wellFormed = ends.length === 1 ? /^\d+$/.test(ends[0]!) : ends.length === 2 && /^\d*$/.test(ends.join(''));
    if (!wellFormed || from > to) {
      throw invalidArgument(`params.pageRanges: expected a page or a range such as "2-5", got ${quote(range)}`);
    }
    return `${Math.min(Math.max(from, Math.min(to, 1)), MAX_PAGE)}-${Math.min(to, MAX_PAGE)}`;
  });
  return checked.join();
}

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-print */
export async function print(
  navigable: Navigable,
  params: Omit<BrowsingContext.PrintParameters, 'context'>,
): Promise<BrowsingContext.PrintResult> {
  if (navigable.parent) throw unsupportedOperation('Chromium can print only a whole tab, not a frame');
  const { top = 1, bottom = 1, left = 1, right = 1 } = params.margin ?? {};
  const { width = 21.59, height = 27.94 } = params.page ?? {};
  const request = {
    printBackground: params.background,
    landscape: params.orientation === 'landscape',
    marginTop: inches(top),
    marginBottom: inches(bottom),
    marginLeft: inches(left),
    marginRight: inches(right),
    paperWidth: inches(width),
    paperHeight: inches(height),
    pageRanges: pageRanges(params.pageRanges ?? []),
    scale: params.scale,
    preferCSSPageSize: params.shrinkToFit === false,
  };
  try {
    const { data } = await navigable.captures.run(navigable.lifetime, () =>
      whileActive(navigable, () => navigable.target.send('Page.printToPDF', request)),
    );
    return { data };
  } catch (error) {
    if (!(error instanceof CdpError)) throw error;
    if (/page range/i.test(error.reason)) throw invalidArgument(`params.pageRanges: ${error.reason}`);
    throw /invalid print parameters/i.test(error.reason) ? unsupportedOperation(error.reason) : error;
  }
}
