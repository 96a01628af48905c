/** A function that a `*.page.ts` file exports. Such a file is an ordinary module, and may import others. */
export type PageFunction<Args extends unknown[] = never, Result = unknown> = (...args: Args) => Result;

/**
 * An expression that gives the function in a page. Node never calls a page function: the build
 * (`scripts/page-code.js`) has replaced it by this text, with its imports bundled in.
 */
export const sourceOf = (pageFunction: PageFunction): string => `(${String(pageFunction)})`;

/** An expression that calls the function. The arguments are written as JSON, so text stays text. */
export function callExpression<Args extends unknown[]>(pageFunction: PageFunction<Args>, ...args: Args): string {
  return `${sourceOf(pageFunction)}(${args.map((arg) => JSON.stringify(arg) ?? 'void 0').join()})`;
}
