import type { Protocol } from 'devtools-protocol';
import type { Emulation } from 'webdriver-bidi-protocol';
import { unsupportedOperation } from '../../../bidi/errors.ts';
import { CdpError } from '../../../cdp/errors.ts';
import { scopedSetting } from '../../model/settings.ts';

/** Chromium keeps one locale and one time zone for each process. */
function explainConflict(error: unknown): never {
  if (!(error instanceof CdpError && error.reason.includes('already in effect'))) throw error;
  throw unsupportedOperation(
    'The tab shares its process with one that has another override. Give each a user context of its own.',
  );
}

/** This sets the default of `Intl`. The languages go with the user agent. */
export const locale = scopedSetting<string>({
  apply: (target, locale) => target.send('Emulation.setLocaleOverride', { locale }).catch(explainConflict),
});

export const timezone = scopedSetting<string>({
  apply: (target, timezone = '') =>
    target
      .send('Emulation.setTimezoneOverride', { timezoneId: timezone.replace(/^[+-]/, 'GMT$&') })
      .catch(explainConflict),
});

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
