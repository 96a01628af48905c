import { formatDuration } from '../../trace/page/text.ts';
import type { SessionSummary } from '../messages.ts';
import { addressOf } from './link.ts';

/** A command that runs for longer is worth a look. */
const LONG_COMMAND_MS = 10_000;

export function formatAge(ms: number): string {
  const seconds = Math.max(Math.floor(ms / 1000), 0);
  if (seconds < 60) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export const nameOf = ({ name, number }: SessionSummary): string => name || `Session ${number}`;

/** `HeadlessChrome/156.0.8078.149` becomes `Chrome 156`. */
export const shortBrowser = ({ browser }: SessionSummary): string =>
  browser.replace(/^Headless/, '').replace(/\/(\d+).*/, ' $1');

export function Badge({ session: { end } }: { session: SessionSummary }) {
  const state = end ? (end.failed ? 'failed' : 'ended') : 'running';
  return <span class={`badge ${state}`}>{state}</span>;
}

/** The command under way with its time so far, or else the last one. */
export function CommandLine({ session: { command, end }, now }: { session: SessionSummary; now: number }) {
  if (!command) return <p class="doing" />;
  const ms = Math.max((end?.at ?? now) - command.start, 0);
  const underWay = command.ms === undefined;
  const state = command.failed ? 'failed' : !underWay ? 'done' : ms > LONG_COMMAND_MS ? 'long' : 'under-way';
  return (
    <p class={`doing ${state}`} title={underWay ? 'The command under way' : 'The last command'}>
      <span class="method">{command.title}</span>
      <span class="summary">{command.summary}</span>
      <span class="took">
        {command.ms !== undefined ? formatDuration(command.ms) : ms < 1000 ? 'running' : formatAge(ms)}
      </span>
    </p>
  );
}

export const fileOf = ({ key }: SessionSummary, name: string): string => addressOf(`files/${key}/${name}`);

/** Links to what is kept of an ended session. */
export function KeptFiles({ session }: { session: SessionSummary }) {
  const link = (label: string, name: string, download?: string) => (
    <a class="button" href={fileOf(session, name)} download={download}>
      {label}
    </a>
  );
  return (
    <span class="files">
      {session.end?.trace && link('Trace', 'trace.html')}
      {session.end?.video && link('Video', 'video.webm')}
      {session.end?.trace && link('HAR', 'requests.har', `session-${session.number}.har`)}
      {session.end?.trace && link('JSONL', 'trace.jsonl', `session-${session.number}.jsonl`)}
    </span>
  );
}
