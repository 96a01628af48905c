import { useMemo } from 'preact/hooks';
import type { Row } from '../rows.ts';
import { RowCells, rowClass } from './row-list.tsx';

const MOST_SHOWN = 100;

function findingsOf(rows: Row[]): [id: string, heading: string, rows: Row[]][] {
  const commands = rows.filter(({ lane }) => lane === 'command');
  const otherErrors = rows.filter(({ lane, state }) => state === 'error' && lane !== 'cdp' && lane !== 'command');
  const timed = commands.filter(({ ms }) => ms !== undefined);
  return [
    ['errors', 'Errors', [...commands.filter(({ state }) => state === 'error'), ...otherErrors]],
    ['unanswered', 'Unanswered commands', commands.filter(({ state }) => state === 'unanswered')],
    ['slowest', 'Slowest commands', timed.sort((a, b) => b.ms! - a.ms!).slice(0, 10)],
  ];
}

/** What a reader looks for first. */
export function Findings({ rows, onSelect }: { rows: Row[]; onSelect: (row: Row) => void }) {
  return (
    <div id="findings">
      {useMemo(() => findingsOf(rows), [rows]).map(([id, heading, found]) => (
        <section id={id} class="panel">
          <h2>
            {heading}
            {id !== 'slowest' && found.length > 0 && <span class="count">{found.length}</span>}
          </h2>
          <div class="lines">
            {found.slice(0, MOST_SHOWN).map((row) => (
              <button class={rowClass(row)} onClick={() => onSelect(row)}>
                <RowCells row={row} />
              </button>
            ))}
            {found.length === 0 && <p class="note">None</p>}
            {found.length > MOST_SHOWN && <p class="note">The rest are in the list, under "Problems only"</p>}
          </div>
        </section>
      ))}
    </div>
  );
}
