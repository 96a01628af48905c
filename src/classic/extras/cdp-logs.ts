import { checkCdpAllowed, networkObserved, type Session } from '../../mapper/index.ts';
import type { Log } from './log.ts';

/** `goog:chromeOptions.perfLoggingPrefs`. */
export interface PerfLoggingPrefs {
  enableNetwork?: boolean;
  enablePage?: boolean;
  traceCategories?: string;
  bufferUsageReportingInterval?: number;
}

/** The `performance` log: CDP's `Network` and `Page` events, and those of a trace. */
export async function startPerformanceLog(session: Session, log: Log, prefs: PerfLoggingPrefs): Promise<void> {
  const { enableNetwork = true, enablePage = true, traceCategories } = prefs;
  session.browser.connection.observers.add({
    event({ method, params, sessionId }) {
      if (!((enableNetwork && method.startsWith('Network.')) || (enablePage && method.startsWith('Page.')))) return;
      // Helper pages of our own are not among the targets.
      const target = [...session.targets].find(({ cdp }) => cdp.id === sessionId);
      if (target) log.add('INFO', () => JSON.stringify({ message: { method, params }, webview: target.top?.id }));
    },
  });
  if (enableNetwork) await session.settings.set(networkObserved, [session], true);
  if (traceCategories) await startTrace(session, log, traceCategories, prefs.bufferUsageReportingInterval);
}

async function startTrace(session: Session, log: Log, categories: string, reportEveryMs = 1000): Promise<void> {
  // A trace covers the whole browser.
  checkCdpAllowed(session, 'perfLoggingPrefs.traceCategories');
  const { cdp, lifetime } = session;
  const entry = (method: string, params: unknown) => () =>
    JSON.stringify({ message: { method, params }, webview: 'browser' });
  const start = () => cdp.send('Tracing.start', { categories, bufferUsageReportingInterval: reportEveryMs });
  cdp.on('Tracing.dataCollected', ({ value }) => {
    for (const event of value) log.add('INFO', entry('Tracing.dataCollected', event));
  });
  cdp.on('Tracing.bufferUsage', (usage) => {
    if ((usage.percentFull ?? 0) < 0.999) return;
    log.add(
      'WARNING',
      entry('Tracing.bufferUsage', { ...usage, error: 'The trace buffer is full, so events are being lost' }),
    );
  });
  // Chromium hands a trace over only when it ends, so each read ends it and starts the next.
  log.flush = async () => {
    await lifetime.wait((resolve, reject) => {
      cdp.send('Tracing.end').catch(reject);
      return cdp.on('Tracing.tracingComplete', () => resolve());
    });
    await start();
  };
  await start();
}

/** The `devtools` log: the CDP events that `goog:chromeOptions.devToolsEventsToLog` names. */
export async function startDevToolsLog(session: Session, log: Log, names: string[]): Promise<void> {
  session.browser.connection.observers.add({
    event({ method, params }) {
      if (names.includes(method)) log.add('INFO', () => JSON.stringify({ method, params }));
    },
  });
  if (names.some((name) => name.startsWith('Network.'))) await session.settings.set(networkObserved, [session], true);
}
