import type { Protocol } from 'devtools-protocol';
import { z } from 'zod';
import { messageOf } from '../../bidi/errors.ts';
import { parse } from '../../bidi/parse.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { sendToTab } from './tab.ts';

type Reading = Protocol.Emulation.SensorReading;

/** https://w3c.github.io/deviceorientation/#worked-example-2: turns about Z, then X, then Y, in degrees. */
function toQuaternion(alpha: number, beta: number, gamma: number): Protocol.Emulation.SensorReadingQuaternion {
  const half = (degrees: number) => [Math.cos((degrees * Math.PI) / 360), Math.sin((degrees * Math.PI) / 360)] as const;
  const [[cZ, sZ], [cX, sX], [cY, sY]] = [half(alpha), half(beta), half(gamma)];
  return {
    x: sX * cY * cZ - cX * sY * sZ,
    y: cX * sY * cZ + sX * cY * sZ,
    z: cX * cY * sZ + sX * sY * cZ,
    w: cX * cY * cZ - sX * sY * sZ,
  };
}

const Light = z
  .object({ illuminance: z.number() })
  .transform(({ illuminance }) => ({ single: { value: illuminance } }));
const Vector = z.object({ x: z.number(), y: z.number(), z: z.number() }).transform((xyz) => ({ xyz }));
const Orientation = z
  .object({ alpha: z.number().min(0).lt(360), beta: z.number().min(-180).lt(180), gamma: z.number().min(-90).lt(90) })
  .transform(({ alpha, beta, gamma }) => ({ quaternion: toQuaternion(alpha, beta, gamma) }));

/** What a reading of each kind of sensor looks like. */
const READINGS: Record<Protocol.Emulation.SensorType, z.ZodType<Reading>> = {
  'absolute-orientation': Orientation,
  accelerometer: Vector,
  'ambient-light': Light,
  gravity: Vector,
  gyroscope: Vector,
  'linear-acceleration': Vector,
  magnetometer: Vector,
  'relative-orientation': Orientation,
};

const SensorType = z.enum(Object.keys(READINGS) as Protocol.Emulation.SensorType[]);
const sensorTypeOf = (text: string) => parse(SensorType, text, 'The sensor type');

const Sensor = z.object({
  type: SensorType,
  connected: z.boolean().default(true),
  minSamplingFrequency: z.number().optional(),
  maxSamplingFrequency: z.number().optional(),
});

const PressureSource = z.enum(['cpu']);
const pressureSourceOf = (text: string) => parse(PressureSource, text, 'The pressure source');

/** A build without sensors takes a virtual one, but no page can use it, and a question about it is never answered. */
const SENSOR_PATIENCE_MS = 5000;

/** Today's types no longer have this call. It takes the same parameters. */
const PRESSURE_DATA = 'Emulation.setPressureDataOverride' as 'Emulation.setPressureStateOverride';

export const sensorEndpoints: Endpoints = {
  /** https://w3c.github.io/sensors/#automation */
  'POST /sensor': withBody(Sensor, async (session, { type, ...sensor }) => {
    const metadata = {
      available: sensor.connected,
      minimumFrequency: sensor.minSamplingFrequency,
      maximumFrequency: sensor.maxSamplingFrequency,
    };
    await sendToTab(session, 'Emulation.setSensorOverrideEnabled', { enabled: true, type, metadata });
    const asked = sendToTab(session, 'Emulation.getOverriddenSensorInformation', { type });
    await session.command.lifetime.within(asked, SENSOR_PATIENCE_MS, () => {
      session.tab.target.cdp.post('Emulation.setSensorOverrideEnabled', { enabled: false, type });
      throw new ClassicError('unsupported operation', 'This build of Chromium has no sensors');
    });
  }),

  'GET /sensor/:type': (session, _body, type) =>
    sendToTab(session, 'Emulation.getOverriddenSensorInformation', { type: sensorTypeOf(type) }),

  'POST /sensor/:type': withBody(z.object({ reading: z.looseObject({}) }), async (session, body, name) => {
    const type = sensorTypeOf(name);
    const reading = parse(READINGS[type], body.reading, 'body.reading');
    await sendToTab(session, 'Emulation.setSensorOverrideReadings', { type, reading });
  }),

  'DELETE /sensor/:type': async (session, _body, type) => {
    await sendToTab(session, 'Emulation.setSensorOverrideEnabled', { enabled: false, type: sensorTypeOf(type) });
  },

  /** https://w3c.github.io/compute-pressure/#automation */
  'POST /pressuresource': withBody(
    z.object({ type: PressureSource, supported: z.boolean().default(true) }),
    async (session, { type: source, supported: available }) => {
      await sendToTab(session, 'Emulation.setPressureSourceOverrideEnabled', {
        enabled: true,
        source,
        metadata: { available },
      });
    },
  ),

  'POST /pressuresource/:type': withBody(
    z.object({ sample: z.enum(['nominal', 'fair', 'serious', 'critical']) }),
    async (session, { sample }, type) => {
      const params = { source: pressureSourceOf(type), state: sample };
      await sendToTab(session, 'Emulation.setPressureStateOverride', params).catch((error: unknown) => {
        // Chromium 138 and 143 fail that call, and have another which later versions dropped.
        if (!messageOf(error).endsWith('Internal error')) throw error;
        return sendToTab(session, PRESSURE_DATA, params);
      });
    },
  ),

  'DELETE /pressuresource/:type': async (session, _body, type) => {
    await sendToTab(session, 'Emulation.setPressureSourceOverrideEnabled', {
      enabled: false,
      source: pressureSourceOf(type),
    });
  },
};
