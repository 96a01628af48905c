import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { TraceSummary } from '../read.ts';
import type { Frame, Row } from '../rows.ts';
import { Calls, Details } from './details.tsx';
import { Enlarged, FilmStrip, Shots } from './film.tsx';
import { applyFilter, type Filter, FilterBar } from './filter.tsx';
import { Findings } from './findings.tsx';
import { mount } from './mount.ts';
import { RowList } from './row-list.tsx';
import { type Shot, shotsOf } from './shots.ts';
import { formatDuration } from './text.ts';
import { type Range, TimelineCanvas } from './timeline-canvas.ts';
import style from './trace.css';

/** The `se:name` capability, which is among the parameters of the first command. */
function nameOf(rows: Row[]): string | undefined {
  const capabilities = rows.find(({ lane }) => lane === 'command')?.details.Parameters as Record<string, unknown>;
  const name = capabilities?.['se:name'];
  return typeof name === 'string' ? name : undefined;
}

function Header({ summary, name }: { summary: TraceSummary; name: string | undefined }) {
  const { browser, start, duration, session, endReason, unreadableLines, masked } = summary;
  const facts = [browser, start, formatDuration(duration), `session ${session}`, endReason];
  const notices = [
    endReason === undefined && 'The trace stops before the session ends',
    unreadableLines > 0 && `${unreadableLines} line(s) cut off or unreadable`,
    !masked && 'Secrets are not masked',
  ];
  return (
    <header>
      <h1>{name || 'bidi-mapper trace'}</h1>
      <p id="facts" class="note">
        {facts.filter(Boolean).join(' · ')}
      </p>
      {notices.map((notice) => notice && <span class="notice">{notice}</span>)}
    </header>
  );
}

interface TimelineProps {
  rows: Row[];
  range: Range;
  selected: Row | undefined;
  /** The canvas keeps the first of these two that it gets. */
  onSelect: (row: Row) => void;
  onZoom: (range: Range) => void;
}

function Timeline({ rows, range, selected, onSelect, onZoom }: TimelineProps) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const timeline = useRef<TimelineCanvas>(null);
  useLayoutEffect(() => {
    timeline.current ??= new TimelineCanvas(canvas.current!, onSelect, onZoom);
    timeline.current.show(rows, range, selected);
  }, [rows, range, selected]);
  const hint = 'Click to select, drag to zoom';
  return <canvas ref={canvas} id="timeline" class="panel" role="img" aria-label="Timeline" title={hint} />;
}

function TracePage({ summary, rows, frames }: { summary: TraceSummary; rows: Row[]; frames: Frame[] }) {
  const whole = useMemo((): Range => [0, Math.max(summary.duration, 1)], []);
  const failed = useMemo(() => new Set(rows.map(({ frame }) => frame)), []);
  const [range, setRange] = useState(whole);
  const [filter, setFilter] = useState<Filter>({
    search: '',
    problemsOnly: false,
    lanes: { command: true, console: true, network: true, event: true, cdp: false },
  });
  const [selected, select] = useState(() => rows.findLast(({ lane, state }) => lane === 'command' && state));
  const [enlarged, enlarge] = useState<Shot | undefined>(undefined);
  const shown = useMemo(() => {
    const inRange = ({ t, ms = 0, state }: Row) => t <= range[1] && (state === 'unanswered' || t + ms >= range[0]);
    return applyFilter(rows.filter(inRange), filter);
  }, [filter, range]);
  const shots = selected ? shotsOf(selected, rows, frames) : [];

  /** Shows a row among its neighbours, whatever the filters were. */
  const reveal = (row: Row): void => {
    select(row);
    if (shown.includes(row)) return;
    setFilter({ search: '', problemsOnly: false, lanes: { ...filter.lanes, [row.lane]: true } });
    setRange(whole);
  };
  const openFrame = (index: number): void => {
    const command =
      rows.find(({ frame }) => frame === index) ??
      shown.findLast(({ lane, t }) => lane === 'command' && t <= frames[index]!.t);
    if (command) reveal(command);
    enlarge({ caption: 'The page', index, overlays: [] });
  };

  return (
    <>
      <Header summary={summary} name={nameOf(rows)} />
      <Findings rows={rows} onSelect={reveal} />
      {frames.length > 0 && (
        <FilmStrip
          frames={frames}
          range={range}
          failed={failed}
          current={(enlarged ?? shots.at(-1))?.index}
          onOpen={openFrame}
        />
      )}
      <Timeline rows={shown} range={range} selected={selected} onSelect={select} onZoom={setRange} />
      <FilterBar rows={rows} filter={filter} onChange={setFilter}>
        <button id="unzoom" class="button" hidden={range === whole} onClick={() => setRange(whole)}>
          Zoom out
        </button>
        <span id="shown" class="note" role="status">{`${shown.length} of ${rows.length}`}</span>
      </FilterBar>
      <main class={frames.length > 0 ? 'pictured' : ''}>
        <RowList rows={shown} selected={selected} onSelect={select} />
        {selected ? (
          <Details key={selected} row={selected} pictures={<Shots shots={shots} frames={frames} onOpen={enlarge} />}>
            {selected.lane === 'command' && <Calls calls={selected.calls ?? []} />}
          </Details>
        ) : (
          <aside id="details" class="panel note">
            Select a line to see it in full.
          </aside>
        )}
      </main>
      {enlarged && <Enlarged shot={enlarged} frames={frames} onStep={openFrame} onClose={() => enlarge(undefined)} />}
    </>
  );
}

function readData<T>(id: string): T[] {
  const lines = document.getElementById(id)!.textContent.split('\n');
  return lines.filter(Boolean).map((line) => JSON.parse(line) as T);
}

export function main(): void {
  const summary = readData<TraceSummary>('summary')[0]!;
  document.title = `Trace ${summary.session}`;
  mount(<TracePage summary={summary} rows={readData('rows')} frames={readData('frames')} />, style);
}
