import type { Protocol } from 'devtools-protocol';
import type { Emulation } from 'webdriver-bidi-protocol';
import { scopedSetting } from '../../model/settings.ts';
import { ProcessSetting } from './process-setting.ts';

/** This sets the default of `Intl`. The languages go with the user agent. */
export const locale = new ProcessSetting((target, locale) => target.send('Emulation.setLocaleOverride', { locale }));

export const timezone = new ProcessSetting((target, timezone = '') =>
  target.send('Emulation.setTimezoneOverride', { timezoneId: timezone.replace(/^[+-]/, 'GMT$&') }),
);

export const geolocation = scopedSetting<Protocol.Emulation.SetGeolocationOverrideRequest>({
  targets: ['page'],
  apply: (target, position) =>
    position
      ? target.send('Emulation.setGeolocationOverride', position)
      : target.send('Emulation.clearGeolocationOverride'),
});

export function toPosition(
  params: Emulation.SetGeolocationOverrideParameters,
): Protocol.Emulation.SetGeolocationOverrideRequest | null {
  // A position without coordinates is an unavailable one.
  if ('error' in params) return {};
  if (!params.coordinates) return null;
  return {
    accuracy: 1,
    ...Object.fromEntries(Object.entries(params.coordinates).filter(([, value]) => value !== null)),
  };
}
