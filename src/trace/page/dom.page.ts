import type { Lane, Row } from '../read.ts';

/** Strings become text nodes: nothing from a trace is ever parsed as HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function byId<Found extends HTMLElement = HTMLElement>(id: string): Found {
  return document.getElementById(id) as Found;
}

export function laneNames(): Record<Lane, string> {
  return { command: 'Commands', console: 'Console', network: 'Network', event: 'Events', cdp: 'Other CDP' };
}

export function formatDuration(ms: number): string {
  return ms >= 1000 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
}

export function formatTime(t: number): string {
  return `${(t / 1000).toFixed(3)} s`;
}

/** One line that stands for `row`, in a list or on a card. */
export function rowLine<Tag extends 'div' | 'button' | 'summary'>(tag: Tag, row: Row): HTMLElementTagNameMap[Tag] {
  const took = row.state === 'unanswered' ? 'no reply' : row.ms === undefined ? '' : formatDuration(row.ms);
  return element(
    tag,
    `row ${row.lane} ${row.state ?? ''}`,
    element('span', 'time', formatTime(row.t)),
    element('span', 'title', row.title),
    element('span', 'summary', row.summary),
    element('span', 'took', took),
  );
}
