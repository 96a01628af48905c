import { z } from 'zod';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import type { ClassicSession } from '../session.ts';
import { sendToTab } from './tab.ts';

const Location = z.object({
  latitude: z.number().min(-90).max(90),
  longitude: z.number().min(-180).max(180),
  accuracy: z.number().min(0).default(100),
});

const DisplayFeature = z.object({
  orientation: z.enum(['vertical', 'horizontal']),
  offset: z.int().min(0),
  maskLength: z.int().min(0),
});

const locations = new WeakMap<ClassicSession, object>();

/** chromedriver takes an offset as ICU writes it, `GMT+3` or `GMT-3:30`, where BiDi has `+03:00`. */
const toTimezone = (name: string): string =>
  name.replace(
    /^GMT([+-])(\d\d?):?(\d\d)?$/,
    (_all, sign: string, hours: string, minutes: string | undefined) =>
      `${sign}${hours.padStart(2, '0')}:${minutes ?? '00'}`,
  );

/**
 * chromedriver permits geolocation from the start, so its suites set a position and ask for nothing more.
 * What the client has set for an origin still wins.
 */
export async function permitGeolocation({ mapper: { session } }: ClassicSession): Promise<void> {
  await Promise.all(
    [...session.userContexts.values()].map(({ browserContextId }) =>
      session.cdp.send('Browser.setPermission', {
        permission: { name: 'geolocation' },
        setting: 'granted',
        browserContextId,
      }),
    ),
  );
}

async function clearDisplayFeatures(session: ClassicSession): Promise<void> {
  await sendToTab(session, 'Emulation.clearDisplayFeaturesOverride');
}

/** Where the device is, and how it is folded. */
export const emulationEndpoints: Endpoints = {
  'POST /location': withBody(z.object({ location: Location }), async (session, { location }) => {
    const userContexts = [...session.mapper.session.userContexts.keys()] as [string, ...string[]];
    await session.mapper.run('emulation.setGeolocationOverride', { coordinates: location, userContexts });
    await permitGeolocation(session);
    locations.set(session, { ...location, altitude: 0 });
  }),

  'GET /location': (session) => {
    const location = locations.get(session);
    if (!location) throw new ClassicError('unknown error', 'The location must be set before it can be read');
    return location;
  },

  'POST /time_zone': withBody(z.object({ time_zone: z.string() }), (session, { time_zone }) => {
    const { tab, mapper } = session;
    const timezone = toTimezone(time_zone) || null;
    return session.read(tab, () => mapper.run('emulation.setTimezoneOverride', { timezone, contexts: [tab.id] }));
  }),

  /** https://w3c.github.io/device-posture/#automation */
  'POST /deviceposture': withBody(z.object({ posture: z.enum(['continuous', 'folded']) }), async (session, body) => {
    await sendToTab(session, 'Emulation.setDevicePostureOverride', { posture: { type: body.posture } });
  }),

  'DELETE /deviceposture': async (session) => {
    await sendToTab(session, 'Emulation.clearDevicePostureOverride');
  },

  /** https://drafts.csswg.org/css-viewport/#automation-of-the-segments-property */
  'POST /displayfeatures': withBody(z.object({ features: z.array(DisplayFeature) }), async (session, { features }) => {
    // Chromium crashes on an empty list.
    if (features.length === 0) await clearDisplayFeatures(session);
    else await sendToTab(session, 'Emulation.setDisplayFeaturesOverride', { features });
  }),

  'DELETE /displayfeatures': clearDisplayFeatures,
};
