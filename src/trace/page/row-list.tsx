import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Row } from '../rows.ts';
import { formatDuration, formatTime } from './text.ts';

const ROW_HEIGHT = 26;

export const rowClass = (row: Row): string => `row ${row.lane} ${row.state ?? ''}`;

/** What stands for a row in one line. In a `live` session a row without an answer may still get one. */
export function RowCells({ row, live }: { row: Row; live?: boolean }) {
  const unanswered = live ? 'running' : 'no reply';
  return (
    <>
      <span class="time">{formatTime(row.t)}</span>
      <span class="title">{row.title}</span>
      <span class="summary">{row.summary}</span>
      <span class="took">
        {row.state === 'unanswered' ? unanswered : row.ms !== undefined && formatDuration(row.ms)}
      </span>
    </>
  );
}

interface Props {
  rows: Row[];
  selected: Row | undefined;
  onSelect: (row: Row) => void;
  /** New rows scroll into sight, unless the reader has scrolled away from the end. */
  live?: boolean;
}

/** Only the rows in sight are in the document, so their number does not matter. */
export function RowList({ rows, selected, onSelect, live }: Props) {
  const list = useRef<HTMLDivElement>(null);
  const atEnd = useRef(live);
  const [{ top, height }, setSight] = useState({ top: 0, height: innerHeight });
  const index = selected ? rows.indexOf(selected) : -1;
  const measure = (): void => {
    const { scrollTop, clientHeight, scrollHeight } = list.current!;
    atEnd.current = live && scrollTop + clientHeight >= scrollHeight - ROW_HEIGHT;
    setSight({ top: scrollTop, height: clientHeight });
  };

  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setSight((sight) => ({ ...sight, height: list.current!.clientHeight })));
    observer.observe(list.current!);
    return () => observer.disconnect();
  }, []);
  useLayoutEffect(() => {
    const box = list.current!;
    const y = index * ROW_HEIGHT;
    if (index < 0) box.scrollTop = atEnd.current ? box.scrollHeight : live ? box.scrollTop : 0;
    else if (y < box.scrollTop || y + ROW_HEIGHT > box.scrollTop + box.clientHeight)
      box.scrollTop = y - box.clientHeight / 2;
    measure();
    // A live list grows all the time, and must not pull the reader back to the selected row.
  }, [live && index >= 0 ? selected : rows, selected]);

  const onKeyDown = (event: KeyboardEvent): void => {
    const page = Math.floor(height / ROW_HEIGHT);
    const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity };
    const step = steps[event.key as keyof typeof steps] as number | undefined;
    if (step === undefined) return;
    event.preventDefault();
    const from = index < 0 && step < 0 ? rows.length : index;
    const next = rows[Math.min(Math.max(from + step, 0), rows.length - 1)];
    if (next) onSelect(next);
  };

  const first = Math.min(Math.floor(top / ROW_HEIGHT), Math.max(rows.length - 1, 0));
  return (
    <div
      ref={list}
      id="list"
      class="panel"
      role="listbox"
      aria-label="Records"
      aria-activedescendant={index < 0 ? undefined : `row-${index}`}
      tabIndex={0}
      onScroll={measure}
      onKeyDown={onKeyDown}
    >
      {rows.length === 0 && <p class="note">Nothing to show.</p>}
      <div style={{ height: `${rows.length * ROW_HEIGHT}px`, paddingTop: `${first * ROW_HEIGHT}px` }}>
        {rows.slice(first, first + Math.ceil(height / ROW_HEIGHT) + 1).map((row, offset) => (
          <div
            id={`row-${first + offset}`}
            class={rowClass(row)}
            role="option"
            aria-selected={row === selected}
            onClick={() => onSelect(row)}
          >
            <RowCells row={row} live={live} />
          </div>
        ))}
      </div>
    </div>
  );
}
