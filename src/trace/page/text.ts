import type { Lane } from '../rows.ts';

export const LANE_NAMES: Record<Lane, string> = {
  command: 'Commands',
  console: 'Console',
  network: 'Network',
  event: 'Events',
  cdp: 'Other CDP',
};

export const formatDuration = (ms: number): string =>
  ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;

export const formatTime = (t: number): string => `${(t / 1000).toFixed(3)} s`;
