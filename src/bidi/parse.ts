import { z } from 'zod';
import { invalidArgument } from './errors.ts';
import { quote } from './quote.ts';

export { quote };

type Issue = z.core.$ZodIssue;

const MAX_NAMED_KEYS = 5;

/** The option with which `z.validate` stops at a value's first issue. `safeParse` honours it too. */
const FIRST_ISSUE_ONLY = { abortEarly: true } as z.core.ParseContext<Issue>;
const prepared = new WeakSet<object>();

/** Like `safeParse`, but a list of many wrong items costs no more than its first one. */
export function check<T>(schema: z.ZodType<T>, value: unknown): z.ZodSafeParseResult<T> {
  abortOnEveryCheck(schema);
  return schema.safeParse(value, FIRST_ISSUE_ONLY);
}

/** zod goes on after a failed check, such as `min` or `refine`, unless that check has the option `abort`. */
function abortOnEveryCheck(part: unknown): void {
  if (typeof part !== 'object' || part === null || prepared.has(part)) return;
  prepared.add(part);
  const definition = (part as { _zod?: { def: { check?: string; abort?: boolean } } })._zod?.def;
  if (definition?.check) definition.abort = true;
  Object.values(definition ?? part).forEach(abortOnEveryCheck);
}

/** Compiling a schema takes as long as checking about this many values with it. */
const USES_BEFORE_COMPILING = 20;
const usesOrCompiled = new WeakMap<z.ZodType, number | z.ZodType>();

/** `schema` or, once it has been asked for often, an equal one that zod has compiled to faster code. */
export function compiled<T>(schema: z.ZodType<T>): z.ZodType<T> {
  const known = usesOrCompiled.get(schema) ?? 0;
  if (typeof known !== 'number') return known as z.ZodType<T>;
  usesOrCompiled.set(schema, known < USES_BEFORE_COMPILING ? known + 1 : z.compile(schema));
  return schema;
}

/** Checks `value`, or throws `invalid argument` naming the field, what was expected and what came. */
export function parse<T>(schema: z.ZodType<T>, value: unknown, name = 'params'): T {
  const result = check(schema, value);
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
      return `no key ${issue.keys.slice(0, MAX_NAMED_KEYS).map(quote).join(' or ')}`;
    default:
      // A refinement's message says what it expects.
      return issue.message;
  }
}

function bound(origin: string, relation: string, limit: number | bigint): string {
  const unit = { array: ' item(s)', string: ' character(s)' }[origin] ?? '';
  return `${relation} ${limit}${unit}`;
}
