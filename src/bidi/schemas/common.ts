import { z } from 'zod';

export const JsInt = z.int();
export const JsUint = z.int().min(0);
export const EmptyParams = z.object({});

/** CDDL's `[+item]`. */
export function nonEmpty<T>(item: z.ZodType<T>): z.ZodType<[T, ...T[]]> {
  return z.array(item).min(1) as unknown as z.ZodType<[T, ...T[]]>;
}

/** The fields that say where a setting or subscription holds. Spread them into a schema. */
export const scopeFields = {
  contexts: nonEmpty(z.string()).optional(),
  userContexts: nonEmpty(z.string()).optional(),
};
