import { z } from 'zod';
import { SetPermission } from '../../bidi/schemas/permissions.ts';
import { checkCdpAllowed, untilPrompt } from '../../mapper/index.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import type { ClassicSession } from '../session.ts';

const CdpCommand = z.object({ cmd: z.string(), params: z.record(z.string(), z.unknown()).nullish() });

function sendCdp({ mapper, tab }: ClassicSession, { cmd, params }: z.infer<typeof CdpCommand>): Promise<unknown> {
  checkCdpAllowed(mapper.session);
  return untilPrompt(tab, tab.target.sendRaw(cmd, params ?? undefined));
}

/** Throughputs are in bytes per second; one that is not positive is no limit. */
const Conditions = z.object({
  offline: z.boolean().default(false),
  latency: z.number().min(0).default(0),
  throughput: z.number().optional(),
  download_throughput: z.number().optional(),
  upload_throughput: z.number().optional(),
});

const networkConditions = new WeakMap<ClassicSession, object>();

async function setConditions(session: ClassicSession, conditions: z.infer<typeof Conditions>): Promise<void> {
  const { offline, latency, throughput = -1 } = conditions;
  const { download_throughput = throughput, upload_throughput = throughput } = conditions;
  const [download, upload] = [download_throughput, upload_throughput].map((rate) => (rate > 0 ? rate : undefined));
  await session.mapper.run('emulation.setNetworkConditions', {
    networkConditions: offline ? { type: 'offline' } : { type: 'mapper:throttled', latency, download, upload },
  });
  networkConditions.set(session, { offline, latency, download_throughput, upload_throughput });
}

export const chromiumEndpoints: Endpoints = {
  'POST /goog/cdp/execute': withBody(CdpCommand, sendCdp),
  'POST /chromium/send_command_and_get_result': withBody(CdpCommand, sendCdp),
  'POST /chromium/send_command': withBody(CdpCommand, async (session, body) => {
    await sendCdp(session, body);
  }),

  'POST /chromium/network_conditions': withBody(z.object({ network_conditions: Conditions }), (session, body) =>
    setConditions(session, body.network_conditions),
  ),

  'GET /chromium/network_conditions': (session) => {
    const conditions = networkConditions.get(session);
    if (!conditions) throw new ClassicError('unknown error', 'Network conditions must be set before they can be read');
    return conditions;
  },

  'DELETE /chromium/network_conditions': async (session) => {
    await session.mapper.run('emulation.setNetworkConditions', { networkConditions: null });
    networkConditions.delete(session);
  },

  /** https://w3c.github.io/permissions/#webdriver-command-set-permission */
  'POST /permissions': withBody(SetPermission.pick({ descriptor: true, state: true }), async (session, body) => {
    const { mapper, tab, frame } = session;
    const [origin = 'null', embeddedOrigin] = [tab, frame].map(({ url }) => URL.parse(url)?.origin ?? 'null');
    if (origin === 'null') throw new ClassicError('invalid argument', `The page at ${tab.url} has no origin to permit`);
    await mapper.run('permissions.setPermission', {
      ...body,
      origin,
      embeddedOrigin: embeddedOrigin === 'null' ? origin : embeddedOrigin,
      userContext: tab.userContext.id,
    });
  }),
};
