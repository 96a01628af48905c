import { z } from 'zod';
import { parse } from '../../bidi/parse.ts';
import { JsUint } from '../../bidi/schemas/common.ts';
import { emulateDevice } from '../../mapper/modules/emulation/device.ts';
import type { ClassicSession } from '../session.ts';
import { enableDownloads } from './files.ts';
import { LoggingPrefs, Logs } from './logs.ts';

const MobileEmulation = z.object({
  deviceName: z
    .unknown()
    .refine((name) => name === undefined, 'no device name (give deviceMetrics and userAgent)')
    .optional(),
  deviceMetrics: z
    .object({
      width: JsUint.default(0),
      height: JsUint.default(0),
      pixelRatio: z.number().min(0).default(0),
      touch: z.boolean().default(true),
      mobile: z.boolean().default(true),
    })
    .optional(),
  userAgent: z.string().optional(),
  clientHints: z.looseObject({}).optional(),
});

const VendorCapabilities = z.object({
  'goog:chromeOptions': z
    .object({ mobileEmulation: MobileEmulation.optional(), prefs: z.record(z.string(), z.unknown()).optional() })
    .optional(),
  'goog:loggingPrefs': LoggingPrefs.optional(),
  'se:downloadsEnabled': z.boolean().optional(),
});

/** Does what the capabilities of Selenium and chromedriver ask of a new session. */
export async function applyVendorCapabilities(session: ClassicSession, capabilities: object): Promise<void> {
  const { mapper } = session;
  const vendor = parse(VendorCapabilities, capabilities, 'capabilities');
  const { mobileEmulation = {}, prefs = {} } = vendor['goog:chromeOptions'] ?? {};
  await mapper.session.state(Logs).configure(vendor['goog:loggingPrefs'] ?? {});
  // A Grid node that manages downloads names its own folder, and answers `se/files` itself.
  const nested = prefs.download as { default_directory?: unknown } | null | undefined;
  const ownFolder = prefs['download.default_directory'] ?? nested?.default_directory;
  if (vendor['se:downloadsEnabled'] && ownFolder === undefined) await enableDownloads(session);

  const { deviceMetrics, userAgent, clientHints } = mobileEmulation;
  if (deviceMetrics) await emulateDevice(mapper.session, deviceMetrics);
  if (userAgent) await mapper.execute('emulation.setUserAgentOverride', { userAgent });
  if (clientHints) await mapper.execute('userAgentClientHints.setClientHintsOverride', { clientHints });
}
