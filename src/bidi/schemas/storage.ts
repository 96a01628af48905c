import { z } from 'zod';
import { JsUint } from './common.ts';
import { BytesValue, SameSite } from './network.ts';

const partition = z
  .discriminatedUnion('type', [
    z.object({ type: z.literal('context'), context: z.string() }),
    z.object({
      type: z.literal('storageKey'),
      userContext: z.string().optional(),
      sourceOrigin: z.string().optional(),
    }),
  ])
  .optional();

const PartialCookie = z.object({
  name: z.string(),
  value: BytesValue,
  domain: z.string(),
  path: z.string().optional(),
  httpOnly: z.boolean().optional(),
  secure: z.boolean().optional(),
  sameSite: SameSite.optional(),
  expiry: JsUint.optional(),
});

/** The parameters of `getCookies` and of `deleteCookies`. */
export const MatchCookies = z.object({
  filter: PartialCookie.extend({ size: JsUint }).partial().optional(),
  partition,
});

/** With the attributes that only Chromium has, under chromedriver's names. */
const NewCookie = PartialCookie.extend({
  'goog:url': z.string().optional(),
  'goog:priority': z.enum(['Low', 'Medium', 'High']).optional(),
  'goog:sourceScheme': z.enum(['Unset', 'NonSecure', 'Secure']).optional(),
  'goog:sourcePort': z.int().min(-1).max(65_535).optional(),
  'goog:partitionKey': z.object({ topLevelSite: z.string(), hasCrossSiteAncestor: z.boolean() }).optional(),
});

export const SetCookie = z.object({ cookie: NewCookie, partition });
