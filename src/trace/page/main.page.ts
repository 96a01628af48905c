import type { Lane, Row, TraceSummary } from '../read.ts';
import { byId, element, laneNames } from './dom.page.ts';
import { RowList } from './list.page.ts';
import { showDetails, showFindings, showSummary } from './panels.page.ts';
import { type Range, Timeline } from './timeline.page.ts';

/** All the names and values in `value`, as one text to search. */
export function textOf(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return value.map(textOf).join('\n');
  return Object.entries(value)
    .map(([key, item]) => `${key}\n${textOf(item)}`)
    .join('\n');
}

export function searchTextOf(row: Row): string {
  return [row.title, textOf(Object.values(row.details)), ...(row.calls ?? []).map(searchTextOf)].join('\n');
}

export function main(): void {
  const lines = byId('data').textContent.trim().split('\n');
  const summary = JSON.parse(lines.shift()!) as TraceSummary;
  const rows = lines.map((line) => JSON.parse(line) as Row);
  const whole: Range = [0, Math.max(summary.duration, 1)];
  const [search, problemsOnly] = [byId<HTMLInputElement>('search'), byId<HTMLInputElement>('problems')];
  const lanes = {} as Record<Lane, HTMLInputElement>;
  let searchTexts: string[] | undefined;
  let [range, shown] = [whole, rows];
  let selected: Row | undefined;

  const draw = (): void => {
    list.show(shown, selected);
    timeline.show(shown, range, selected);
  };
  const filter = (): void => {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length > 0) searchTexts ??= rows.map((row) => searchTextOf(row).toLowerCase());
    const onlyProblems = problemsOnly.checked;
    shown = rows.filter(
      (row, index) =>
        lanes[row.lane].checked &&
        (!onlyProblems || row.state) &&
        row.t <= range[1] &&
        (row.state === 'unanswered' || row.t + (row.ms ?? 0) >= range[0]) &&
        words.every((word) => searchTexts![index]!.includes(word)),
    );
    byId('shown').textContent = `${shown.length} of ${rows.length}`;
    byId('unzoom').hidden = range === whole;
    draw();
  };
  const zoom = (to: Range): void => {
    range = to;
    filter();
  };
  const select = (row: Row): void => {
    selected = row;
    showDetails(row);
    if (shown.includes(row)) return draw();
    // A finding is shown among its neighbours, whatever the filters were.
    [search.value, problemsOnly.checked, lanes[row.lane].checked] = ['', false, true];
    zoom(whole);
  };
  const list = new RowList(select);
  const timeline = new Timeline(select, zoom);

  for (const [lane, name] of Object.entries(laneNames()) as [Lane, string][]) {
    lanes[lane] = Object.assign(element('input', ''), { type: 'checkbox', checked: lane !== 'cdp', onchange: filter });
    const count = element('span', 'note', String(rows.filter((row) => row.lane === lane).length));
    byId('lanes').append(element('label', lane, lanes[lane], name, count));
  }
  search.oninput = problemsOnly.onchange = filter;
  byId('unzoom').onclick = () => zoom(whole);
  showSummary(summary);
  showFindings(rows, select);
  filter();
  const lastProblem = rows.findLast(({ lane, state }) => lane === 'command' && state);
  if (lastProblem) select(lastProblem);
}
