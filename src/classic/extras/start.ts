import type { z } from 'zod';
import type { ClassicSession } from '../session.ts';
import { enableDownloads } from './files.ts';
import { type LoggingPrefs, Logs } from './logs.ts';

/** What the capabilities of Selenium and chromedriver ask of the endpoints in this folder. */
export interface ExtrasOptions {
  loggingPrefs: z.infer<typeof LoggingPrefs>;
  perfLoggingPrefs: {
    enableNetwork?: boolean;
    enablePage?: boolean;
    traceCategories?: string;
    bufferUsageReportingInterval?: number;
  };
  /** The CDP events that the `devtools` log keeps. */
  devToolsEventsToLog: string[];
  /** Whether we keep the downloads for `se/files`. */
  manageDownloads: boolean;
}

export async function startExtras(session: ClassicSession, options: ExtrasOptions): Promise<void> {
  await session.mapper.session.state(Logs).configure(options.loggingPrefs);
  if (options.manageDownloads) await enableDownloads(session);
}
