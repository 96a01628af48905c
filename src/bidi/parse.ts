import type { z } from 'zod';
import { invalidArgument } from './errors.ts';

type Issue = z.core.$ZodIssue;

const MAX_QUOTED_LENGTH = 80;

/** Checks `value`, or throws `invalid argument` naming the field, what was expected and what came. */
export function parse<T>(schema: z.ZodType<T>, value: unknown, name = 'params'): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const { path, expected } = explain(result.error.issues[0]!);
  const field = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  const actual = path.reduce<unknown>((at, key) => (at as Record<PropertyKey, unknown> | undefined)?.[key], value);
  throw invalidArgument(`${name}${field}: expected ${expected}, got ${quote(actual)}`);
}

function explain(issue: Issue): { path: PropertyKey[]; expected: string } {
  if (issue.code !== 'invalid_union' || issue.errors.length === 0) {
    return { path: issue.path, expected: expectation(issue) };
  }
  // The alternative that got furthest into the value is the one that the client meant.
  const alternatives = issue.errors.map((issues) => explain(issues[0]!));
  const deepest = alternatives.reduce((best, next) => (next.path.length > best.path.length ? next : best));
  const here = alternatives.filter(({ path }) => path.join() === deepest.path.join());
  return {
    path: [...issue.path, ...deepest.path],
    expected: [...new Set(here.map(({ expected }) => expected))].join(' or '),
  };
}

function expectation(issue: Issue): string {
  switch (issue.code) {
    case 'invalid_type':
      return { int: 'integer', tuple: 'array', record: 'object' }[issue.expected as string] ?? issue.expected;
    case 'invalid_value':
      return issue.values.map(quote).join(' or ');
    case 'too_small':
      return bound(issue.origin, issue.inclusive === false ? 'more than' : 'at least', issue.minimum);
    case 'too_big':
      return bound(issue.origin, issue.inclusive === false ? 'less than' : 'at most', issue.maximum);
    case 'invalid_union':
      return 'options' in issue && Array.isArray(issue.options)
        ? issue.options.map(quote).join(' or ')
        : 'a known type';
    case 'unrecognized_keys':
      return `no key ${issue.keys.map(quote).join(' or ')}`;
    default:
      // A refinement's message says what it expects.
      return issue.message;
  }
}

function bound(origin: string, relation: string, limit: number | bigint): string {
  const unit = { array: ' item(s)', string: ' character(s)' }[origin] ?? '';
  return `${relation} ${limit}${unit}`;
}

export function quote(value: unknown): string {
  const text = value === undefined ? 'nothing' : JSON.stringify(value);
  return text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
}
