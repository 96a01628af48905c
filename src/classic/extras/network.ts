import { z } from 'zod';
import { quote } from '../../bidi/parse.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import type { ClassicSession } from '../session.ts';

/** Throughputs are in bytes per second; one that is not positive is no limit. */
const Conditions = z.object({
  offline: z.boolean().default(false),
  latency: z.number().min(0).default(0),
  throughput: z.number().optional(),
  download_throughput: z.number().optional(),
  upload_throughput: z.number().optional(),
});
type Conditions = z.infer<typeof Conditions>;

const preset = (latency: number, kilobytes: number): Conditions => ({
  offline: false,
  latency,
  throughput: kilobytes * 1024,
});
const OFFLINE: Conditions = { ...preset(0, 0), offline: true };

/** What `network_name` can be, with the figures that chromedriver reports for each. */
const PRESETS = new Map([
  ['Offline', OFFLINE],
  ['GPRS', preset(500, 50)],
  ['Regular 2G', preset(300, 250)],
  ['Good 2G', preset(150, 450)],
  ['Regular 3G', preset(100, 750)],
  ['Good 3G', preset(40, 1536)],
  ['Regular 4G', preset(20, 4096)],
  ['DSL', preset(5, 2048)],
  ['WiFi', preset(2, 30_720)],
  ['No throttling', preset(0, -1)],
]);

/** The bits of a connection type, the one that wins first. With none of them, as in airplane mode, it is offline. */
const CONNECTION_BITS = [
  [2, 'WiFi'],
  [8, 'Regular 4G'],
  [16, 'Regular 3G'],
  [32, 'Regular 2G'],
] as const;
const ALL_NETWORKS = 6;

const conditionsInUse = new WeakMap<ClassicSession, object>();
const connectionTypes = new WeakMap<ClassicSession, number>();

async function setConditions(session: ClassicSession, conditions: Conditions): Promise<void> {
  const { offline, latency, throughput = -1 } = conditions;
  const { download_throughput = throughput, upload_throughput = throughput } = conditions;
  const [download, upload] = [download_throughput, upload_throughput].map((rate) => (rate > 0 ? rate : undefined));
  await session.mapper.run('emulation.setNetworkConditions', {
    networkConditions: offline ? { type: 'offline' } : { type: 'mapper:throttled', latency, download, upload },
  });
  conditionsInUse.set(session, { offline, latency, download_throughput, upload_throughput });
}

function presetNamed(name: string): Conditions {
  const conditions = PRESETS.get(name);
  if (conditions) return conditions;
  const names = [...PRESETS.keys()].join(', ');
  throw new ClassicError('unknown error', `body.network_name: expected one of ${names}, got ${quote(name)}`);
}

export const networkEndpoints: Endpoints = {
  'POST /chromium/network_conditions': withBody(
    z.object({ network_name: z.string().optional(), network_conditions: Conditions.optional() }),
    (session, { network_name, network_conditions }) => {
      const conditions = network_name === undefined ? network_conditions : presetNamed(network_name);
      if (!conditions) throw new ClassicError('invalid argument', 'Give network_conditions or network_name');
      return setConditions(session, conditions);
    },
  ),

  'GET /chromium/network_conditions': (session) => {
    const conditions = conditionsInUse.get(session);
    if (!conditions) throw new ClassicError('unknown error', 'Network conditions must be set before they can be read');
    return conditions;
  },

  'DELETE /chromium/network_conditions': async (session) => {
    await session.mapper.run('emulation.setNetworkConditions', { networkConditions: null });
    conditionsInUse.delete(session);
    connectionTypes.delete(session);
  },

  'GET /network_connection': (session) => connectionTypes.get(session) ?? ALL_NETWORKS,

  'POST /network_connection': withBody(
    z.object({ parameters: z.object({ type: z.int().min(0) }) }),
    async (session, { parameters: { type } }) => {
      const [, name = 'Offline'] = CONNECTION_BITS.find(([bit]) => type & bit) ?? [];
      await setConditions(session, presetNamed(name));
      connectionTypes.set(session, type);
      return type;
    },
  ),
};
