import type { Row, TraceSummary } from '../read.ts';
import { byId, element, formatDuration, formatTime, rowLine } from './dom.page.ts';

export function showSummary(summary: TraceSummary): void {
  document.title = `Trace ${summary.session}`;
  const facts = [
    summary.browser,
    summary.start,
    formatDuration(summary.duration),
    `session ${summary.session}`,
    summary.endReason,
  ];
  byId('facts').textContent = facts.filter(Boolean).join('  ·  ');
  const notices = [
    summary.endReason === undefined && 'The trace stops before the session ends',
    summary.unreadableLines > 0 && `${summary.unreadableLines} line(s) cut off or unreadable`,
    !summary.masked && 'Secrets are not masked',
  ];
  byId('notices').append(...notices.flatMap((notice) => (notice ? element('span', 'notice', notice) : [])));
}

/** What a reader looks for first. */
export function showFindings(rows: Row[], select: (row: Row) => void): void {
  const commands = rows.filter(({ lane }) => lane === 'command');
  const failed = rows.filter(({ lane, state }) => state === 'error' && lane !== 'cdp');
  const findings = {
    errors: [...failed.filter(({ lane }) => lane === 'command'), ...failed.filter(({ lane }) => lane !== 'command')],
    unanswered: commands.filter(({ state }) => state === 'unanswered'),
    slowest: commands
      .filter(({ ms }) => ms !== undefined)
      .sort((a, b) => b.ms! - a.ms!)
      .slice(0, 10),
  };
  const mostShown = 100;
  for (const [id, found] of Object.entries(findings)) {
    const lines = found
      .slice(0, mostShown)
      .map((row) => Object.assign(rowLine('button', row), { onclick: () => select(row) }));
    const note =
      found.length === 0 ? 'None' : found.length > mostShown ? 'The rest are in the list, under "Problems only"' : '';
    if (id !== 'slowest' && found.length > 0)
      byId(id)
        .querySelector('h2')!
        .append(element('span', 'count', String(found.length)));
    byId(id).append(element('div', 'lines', ...lines, ...(note ? [element('p', 'note', note)] : [])));
  }
}

export function sectionsOf(row: Row): HTMLElement[] {
  return Object.entries(row.details).flatMap(([heading, value]) => [
    element('h3', '', heading),
    element(
      'pre',
      heading === 'Error' ? 'error' : '',
      typeof value === 'string' ? value : JSON.stringify(value, null, 2),
    ),
  ]);
}

/** A call's body is built when it is first opened. */
export function callLine(call: Row): HTMLElement {
  const line = element('details', '', rowLine('summary', call));
  line.addEventListener('toggle', () => line.append(...sectionsOf(call)), { once: true });
  return line;
}

export function showDetails(row: Row): void {
  const { calls = [] } = row;
  const list = element('div', 'calls');
  const more = element('button', 'more', 'Show more calls');
  more.onclick = () => {
    list.append(...calls.slice(list.childElementCount, list.childElementCount + 500).map(callLine));
    more.hidden = list.childElementCount === calls.length;
  };
  more.click();
  const took =
    row.state === 'unanswered' ? ', never answered' : row.ms === undefined ? '' : `, took ${formatDuration(row.ms)}`;
  byId('details').replaceChildren(
    element('h2', '', row.title),
    element('p', 'note', `At ${formatTime(row.t)}${took}`),
    ...sectionsOf(row),
    ...(row.lane === 'command' ? [element('h3', '', `CDP calls (${calls.length})`), list, more] : []),
  );
  byId('details').scrollTop = 0;
}
