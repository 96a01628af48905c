import type { ComponentChildren } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Lane, Row } from '../rows.ts';
import { LANE_NAMES } from './text.ts';

export interface Filter {
  search: string;
  problemsOnly: boolean;
  /** The lanes on offer, and whether each is shown. */
  lanes: Partial<Record<Lane, boolean>>;
}

/** All the names and values in `value`, as one text to search. */
function textOf(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return value.map(textOf).join('\n');
  return Object.entries(value)
    .map(([key, item]) => `${key}\n${textOf(item)}`)
    .join('\n');
}

const searchTexts = new WeakMap<Row, string>();

function searchTextOf(row: Row): string {
  const text =
    searchTexts.get(row) ??
    [row.title, textOf(Object.values(row.details)), ...(row.calls ?? []).map(searchTextOf)].join('\n').toLowerCase();
  // In a live session the answer is still to come.
  if (row.state !== 'unanswered') searchTexts.set(row, text);
  return text;
}

export function applyFilter(rows: Row[], { search, problemsOnly, lanes }: Filter): Row[] {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  return rows.filter(
    (row) => lanes[row.lane] && (!problemsOnly || row.state) && words.every((word) => searchTextOf(row).includes(word)),
  );
}

interface Props {
  rows: Row[];
  filter: Filter;
  onChange: (filter: Filter) => void;
  children?: ComponentChildren;
}

export function FilterBar({ rows, filter, onChange, children }: Props) {
  const lanes = Object.keys(filter.lanes) as Lane[];
  const counts = useMemo(() => lanes.map((lane) => rows.filter((row) => row.lane === lane).length), [rows]);
  return (
    <nav aria-label="Filters">
      <input
        id="search"
        type="search"
        placeholder="Search everything"
        aria-label="Search"
        value={filter.search}
        onInput={(event) => onChange({ ...filter, search: event.currentTarget.value })}
      />
      <span id="lanes">
        {lanes.map((lane, index) => (
          <label class={lane}>
            <input
              type="checkbox"
              checked={filter.lanes[lane]}
              onChange={() => onChange({ ...filter, lanes: { ...filter.lanes, [lane]: !filter.lanes[lane] } })}
            />
            {LANE_NAMES[lane]}
            <span class="note">{counts[index]}</span>
          </label>
        ))}
      </span>
      <label>
        <input
          id="problems"
          type="checkbox"
          checked={filter.problemsOnly}
          onChange={() => onChange({ ...filter, problemsOnly: !filter.problemsOnly })}
        />
        Problems only
      </label>
      {children}
    </nav>
  );
}
