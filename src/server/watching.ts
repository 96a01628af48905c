import type { Dashboard } from '../dashboard/dashboard.ts';
import type { Watcher } from '../trace/watcher.ts';
import type { Config } from './options.ts';
import type { Waiting } from './slots.ts';

/** The options of a server whose sessions nothing watches. */
export const UNWATCHED = {
  trace: undefined,
  tracePictures: false,
  video: undefined,
  keep: 'all',
  keepMb: 0,
  dashboard: false,
} as const satisfies Partial<Config>;

/** Loads the code for traces, videos and the dashboard, but only what a flag asks for. */
export async function startWatching(
  config: Config,
  waiting: () => Waiting[],
): Promise<{ watcher?: Watcher; dashboard?: Dashboard }> {
  const { trace, tracePictures, video, keep, keepMb } = config;
  if (keep !== 'all' && keep !== 'failed')
    throw new Error(`--keep: expected all or failed, got ${JSON.stringify(keep)}`);
  if (tracePictures && !trace) throw new Error('--trace-pictures needs --trace');
  if ((keep === 'failed' || keepMb > 0) && !trace && !video)
    throw new Error(`${keepMb > 0 ? '--keep-mb' : '--keep'} needs --trace or --video`);
  if (!trace && !video && !config.dashboard) return {};

  const { Watcher } = await import('../trace/watcher.ts');
  const watcher = new Watcher({ ...config, trace: trace || undefined, video: video || undefined }, config.logger);
  await watcher.prepare();
  if (!config.dashboard) return { watcher };
  const { Dashboard } = await import('../dashboard/dashboard.ts');
  return { watcher, dashboard: new Dashboard(watcher, waiting, config.heartbeat * 1000) };
}
