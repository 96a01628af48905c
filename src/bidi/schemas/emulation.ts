import { z } from 'zod';
import { JsUint, scopeFields } from './common.ts';

/** The parameters of an override: its own fields, and where it holds. */
const scoped = <Shape extends z.ZodRawShape>(shape: Shape) => z.object({ ...shape, ...scopeFields });

/** For the commands that the spec gives no global scope. */
const notGlobal = <Shape extends z.ZodRawShape>(shape: Shape) =>
  scoped(shape).refine((params) => 'contexts' in params || 'userContexts' in params, 'contexts or userContexts');

/** A value that goes into a request header. */
const HeaderText = z.string().regex(/^[^\0\r\n]*$/, 'text without a line break or NUL');

export const SetForcedColorsModeThemeOverride = scoped({ theme: z.enum(['light', 'dark']).nullable() });

const Coordinates = z
  .object({
    latitude: z.number().min(-90).max(90),
    longitude: z.number().min(-180).max(180),
    accuracy: z.number().min(0).optional(),
    altitude: z.number().nullish(),
    altitudeAccuracy: z.number().min(0).nullish(),
    heading: z.number().min(0).lt(360).nullish(),
    speed: z.number().min(0).nullish(),
  })
  .refine(
    ({ altitude, altitudeAccuracy }) => altitude != null || altitudeAccuracy == null,
    'an altitude to go with altitudeAccuracy',
  );

export const SetGeolocationOverride = scoped({
  coordinates: Coordinates.nullish(),
  error: z.object({ type: z.literal('positionUnavailable') }).optional(),
})
  .refine(
    ({ coordinates, error }) => (coordinates === undefined) !== (error === undefined),
    'either coordinates or error',
  )
  .transform(({ coordinates = null, error, ...scope }) => (error ? { error, ...scope } : { coordinates, ...scope }));

function attempt<T>(make: () => T): T | undefined {
  try {
    return make();
  } catch (error) {
    // `Intl` refuses a locale or time zone with this.
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export const SetLocaleOverride = notGlobal({
  locale: z
    .string()
    .refine((tag) => attempt(() => Intl.getCanonicalLocales(tag)), 'a language tag such as "de-CH"')
    .nullable(),
});

const oneOf = <const Values extends [string, ...string[]]>(...values: Values) => z.enum(values).nullish();
const [hover, pointer] = [oneOf('none', 'hover'), oneOf('none', 'coarse', 'fine')];
const [gamut, range] = [oneOf('srgb', 'p3', 'rec2020'), oneOf('standard', 'high')];
const [reduced, count] = [oneOf('no-preference', 'reduce'), JsUint.nullish()];

export const SetMediaFeaturesOverride = scoped({
  features: z
    .object({
      'any-hover': hover,
      'any-pointer': pointer,
      color: count,
      'color-gamut': gamut,
      'color-index': count,
      'display-mode': oneOf('fullscreen', 'standalone', 'minimal-ui', 'browser', 'picture-in-picture'),
      'dynamic-range': range,
      'environment-blending': oneOf('opaque', 'additive', 'subtractive'),
      'forced-colors': oneOf('none', 'active'),
      grid: z.literal([0, 1]).nullish(),
      'horizontal-viewport-segments': count,
      hover,
      'inverted-colors': oneOf('none', 'inverted'),
      monochrome: count,
      'nav-controls': oneOf('none', 'back'),
      'overflow-block': oneOf('none', 'scroll', 'optional-paged', 'paged'),
      'overflow-inline': oneOf('none', 'scroll'),
      pointer,
      'prefers-color-scheme': oneOf('light', 'dark'),
      'prefers-contrast': oneOf('no-preference', 'more', 'less', 'custom'),
      'prefers-reduced-data': reduced,
      'prefers-reduced-motion': reduced,
      'prefers-reduced-transparency': reduced,
      scan: oneOf('interlace', 'progressive'),
      scripting: oneOf('none', 'initial-only', 'enabled'),
      update: oneOf('none', 'slow', 'fast'),
      'vertical-viewport-segments': count,
      'video-color-gamut': gamut,
      'video-dynamic-range': range,
    })
    .nullable(),
});

export const SetScreenOrientationOverride = notGlobal({
  screenOrientation: z
    .object({
      natural: z.enum(['portrait', 'landscape']),
      type: z.enum(['portrait-primary', 'portrait-secondary', 'landscape-primary', 'landscape-secondary']),
    })
    .nullable(),
});

export const SetScreenSettingsOverride = notGlobal({
  screenArea: z.object({ width: JsUint, height: JsUint }).nullable(),
});

export const SetScriptingEnabled = notGlobal({ enabled: z.literal(false).nullable() });

export const SetScrollbarTypeOverride = scoped({ scrollbarType: z.enum(['classic', 'overlay']).nullable() });

export const SetTextLayoutModeOverride = scoped({ textLayoutMode: z.literal('mobile').nullable() });

/** A name as the time zone database spells it, or an offset as `+05:30`. */
function canonicalTimezone(timeZone: string): string | undefined {
  const offset = /^([+-](?:[01]\d|2[0-3]))(?::?([0-5]\d))?$/.exec(timeZone);
  if (offset) return `${offset[1]}:${offset[2] ?? '00'}`;
  return attempt(() => new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone);
}

export const SetTimezoneOverride = notGlobal({
  timezone: z
    .string()
    .refine(canonicalTimezone, 'a time zone such as "Europe/Berlin" or "+05:30"')
    .transform((timezone) => canonicalTimezone(timezone)!)
    .nullable(),
});

export const SetTouchOverride = scoped({ maxTouchPoints: JsUint.min(1).nullable() });

export const SetUserAgentOverride = scoped({ userAgent: HeaderText.nullable() });

export const SetViewportMetaOverride = scoped({ viewportMeta: z.literal(true).nullable() });

const HintText = z.string().regex(/^[ -~]*$/, 'printable ASCII text');
const Brands = z.array(z.object({ brand: HintText, version: HintText }));

export const ClientHints = z
  .object({
    brands: Brands,
    fullVersionList: Brands,
    platform: HintText,
    platformVersion: HintText,
    architecture: HintText,
    model: HintText,
    mobile: z.boolean(),
    bitness: HintText,
    wow64: z.boolean(),
    formFactors: z.array(z.enum(['Desktop', 'Automotive', 'Mobile', 'Tablet', 'XR', 'EInk', 'Watch'])),
  })
  .partial();

export const SetClientHintsOverride = scoped({ clientHints: ClientHints.nullable() });
