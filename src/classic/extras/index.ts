// What Selenium, chromedriver and other specs add to WebDriver classic.
import type { Endpoints } from '../endpoint.ts';
import type { ClassicSession } from '../session.ts';
import { castEndpoints } from './cast.ts';
import { chromiumEndpoints } from './chromium.ts';
import { emulationEndpoints } from './emulation.ts';
import { fedCmEndpoints } from './fedcm.ts';
import { enableDownloads, fileEndpoints } from './files.ts';
import { logEndpoints, type LogOptions, startLogs } from './logs.ts';
import { networkEndpoints } from './network.ts';
import { sensorEndpoints } from './sensors.ts';
import { webPlatformEndpoints } from './web-platform.ts';
import { webAuthnEndpoints } from './webauthn.ts';

export const extraEndpoints: Endpoints = {
  ...castEndpoints,
  ...chromiumEndpoints,
  ...emulationEndpoints,
  ...fedCmEndpoints,
  ...fileEndpoints,
  ...logEndpoints,
  ...networkEndpoints,
  ...sensorEndpoints,
  ...webAuthnEndpoints,
  ...webPlatformEndpoints,
};

/** What the capabilities ask of these endpoints. */
export interface ExtrasOptions extends LogOptions {
  /** Whether we keep the downloads for `se/files`. */
  manageDownloads: boolean;
}

export async function startExtras(session: ClassicSession, options: ExtrasOptions): Promise<void> {
  await startLogs(session, options);
  if (options.manageDownloads) await enableDownloads(session);
}
