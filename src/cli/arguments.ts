import type { ArgumentsCamelCase, InferredOptionTypes, Options } from 'yargs';
import parser from 'yargs-parser';
import { FLAGS, IGNORED_FLAGS, TRACE_FLAGS } from './flags.ts';

const ALL_FLAGS = {
  ...FLAGS,
  ...TRACE_FLAGS,
  help: { type: 'boolean', alias: 'h' },
  version: { type: 'boolean', alias: 'v' },
} as const;

export type Flags = ArgumentsCamelCase<InferredOptionTypes<typeof ALL_FLAGS>>;

export class UsageError extends Error {
  constructor(message: string) {
    super(`${message.replace(/\s+/g, ' ')} (see --help)`);
  }
}

/** Whether at most `edits` letters that are added, dropped, changed or swapped make `a` into `b`. */
function isWithinEdits(a: string, b: string, edits: number): boolean {
  if (a === b) return true;
  if (a[0] === b[0]) return isWithinEdits(a.slice(1), b.slice(1), edits);
  if (edits === 0) return false;
  const rest = (inA: number, inB: number): boolean => isWithinEdits(a.slice(inA), b.slice(inB), edits - 1);
  return rest(1, 0) || rest(0, 1) || rest(1, 1) || (a[0] === b[1] && a[1] === b[0] && rest(2, 2));
}

/** The flag of ours that `name` looks like a slip for. */
export const nearMiss = (name: string): string | undefined =>
  Object.keys(ALL_FLAGS).find((ours) => isWithinEdits(name.toLowerCase(), ours, ours.length < 8 ? 1 : 2));

/**
 * Reads the command line over `presets`. Clients pass on whatever flags their users give for chromedriver, so an unknown
 * one is only listed. A near miss is refused: after `--tokn`, the server would run without its token.
 * This uses yargs's parser alone, as the rest of yargs takes longer to load than the server does.
 */
export function readArguments(args: string[], presets: Record<string, unknown>): { flags: Flags; unknown: string[] } {
  const options = Object.entries<Options>(ALL_FLAGS);
  const ofType = (type: string): string[] => options.filter(([, option]) => option.type === type).map(([name]) => name);
  const table = <T>(pick: (option: Options) => T | undefined): Record<string, T> =>
    Object.fromEntries(
      options.flatMap(([name, option]) => (pick(option) === undefined ? [] : [[name, pick(option)!]])),
    );
  const { argv, error, aliases } = parser.detailed(args, {
    boolean: ofType('boolean'),
    string: ofType('string'),
    alias: table(({ alias }) => alias as string | undefined),
    coerce: table(({ coerce }) => coerce),
    narg: table(({ nargs, requiresArg }) => nargs ?? (requiresArg ? NaN : undefined)),
    default: { ...table((option): unknown => option.default), ...presets },
    configuration: { 'nargs-eats-options': true, 'dot-notation': false, 'parse-positional-numbers': false },
  });
  if (error) throw new UsageError(error.message);

  const ours = Object.keys(ALL_FLAGS).flatMap((name) => [name, ...(aliases[name] ?? [])]);
  const known = new Set(['_', ...ours, ...IGNORED_FLAGS].map((name) => parser.camelCase(name)));
  // The parser gives each flag under its own name and then in camel case.
  const unknown = Object.keys(argv).filter(
    (name) => !known.has(parser.camelCase(name)) && known.add(parser.camelCase(name)),
  );
  for (const name of unknown) {
    const meant = nearMiss(name);
    if (meant) throw new UsageError(`Unknown argument: ${name}; did you mean --${meant}?`);
  }
  // An unknown flag must not reach an option of the library that has no flag, such as `logger`.
  for (const name of unknown) delete argv[parser.camelCase(name)];
  return { flags: argv as Flags, unknown };
}
