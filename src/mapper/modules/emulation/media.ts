import type { Emulation } from 'webdriver-bidi-protocol';
import { unsupportedOperation } from '../../../bidi/errors.ts';
import { effect, scopedSetting } from '../../model/settings.ts';

/** Chromium accepts every name, and ignores all but these. */
const SUPPORTED_FEATURES = [
  'color-gamut',
  'forced-colors',
  'prefers-color-scheme',
  'prefers-contrast',
  'prefers-reduced-motion',
  'prefers-reduced-transparency',
];

export const mediaFeatures = scopedSetting<Emulation.MediaFeatures>();
export const forcedColorsTheme = scopedSetting<Emulation.ForcedColorsModeTheme>();

const overridden = (features: Emulation.MediaFeatures | null | undefined) =>
  Object.entries(features ?? {}).filter(([, value]) => value != null);

export function checkFeatures(features: Emulation.MediaFeatures | null): void {
  const others = overridden(features).flatMap(([name]) => (SUPPORTED_FEATURES.includes(name) ? [] : name));
  if (others.length > 0) {
    throw unsupportedOperation(
      `Chromium cannot override ${others.join(', ')}; it can ${SUPPORTED_FEATURES.join(', ')}`,
    );
  }
}

export const emulatedMedia = effect<Record<string, unknown>>({
  compute(target) {
    const theme = target.setting(forcedColorsTheme);
    // Chromium picks the forced palette by the preferred colour scheme.
    const forced = theme && { 'forced-colors': 'active' as const, 'prefers-color-scheme': theme };
    const features = [...overridden(forced), ...overridden(target.setting(mediaFeatures))];
    return features.length > 0 ? Object.fromEntries(features) : undefined;
  },
  apply: (target, features = {}) =>
    target.send('Emulation.setEmulatedMedia', {
      features: Object.entries(features).map(([name, value]) => ({ name, value: String(value) })),
    }),
});
