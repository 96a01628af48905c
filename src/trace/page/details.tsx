import type { ComponentChildren } from 'preact';
import { useState } from 'preact/hooks';
import type { Row } from '../rows.ts';
import { RowCells, rowClass } from './row-list.tsx';
import { formatDuration, formatTime } from './text.ts';

const CALLS_AT_A_TIME = 500;

function Sections({ details }: { details: Row['details'] }) {
  const shown = Object.entries(details).filter(([, value]) => value !== undefined);
  return (
    <>
      {shown.map(([heading, value]) => (
        <>
          <h3>{heading}</h3>
          <pre class={heading === 'Error' ? 'error' : ''}>
            {typeof value === 'string' ? value : JSON.stringify(value, null, 2)}
          </pre>
        </>
      ))}
    </>
  );
}

/** A call's body is built when it is opened. */
function Call({ call }: { call: Row }) {
  const [open, setOpen] = useState(false);
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary class={rowClass(call)}>
        <RowCells row={call} />
      </summary>
      {open && <Sections details={call.details} />}
    </details>
  );
}

export function Calls({ calls }: { calls: Row[] }) {
  const [count, setCount] = useState(CALLS_AT_A_TIME);
  return (
    <>
      <h3>CDP calls ({calls.length})</h3>
      <div class="calls">
        {calls.slice(0, count).map((call) => (
          <Call call={call} />
        ))}
      </div>
      {count < calls.length && (
        <button class="button" onClick={() => setCount(count + CALLS_AT_A_TIME)}>
          Show more calls
        </button>
      )}
    </>
  );
}

interface Props {
  row: Row;
  live?: boolean;
  pictures?: ComponentChildren;
  children?: ComponentChildren;
}

/** One row in full. Give it the row as its `key`, so that each opens at its top. */
export function Details({ row, live, pictures, children }: Props) {
  const { Error: error, ...details } = row.details;
  const unanswered = live ? ', still running' : ', never answered';
  return (
    <aside id="details" class="panel" aria-label="Details" tabIndex={0}>
      <h2>{row.title}</h2>
      <p class="note">
        At {formatTime(row.t)}
        {row.state === 'unanswered' ? unanswered : row.ms !== undefined && `, took ${formatDuration(row.ms)}`}
      </p>
      <Sections details={{ Error: error }} />
      {pictures}
      {row.clues?.[0] && (
        <>
          <h3>Clues</h3>
          <ul class="clues">
            {row.clues.map(({ label, element }) => (
              <li>
                {label}
                <code>{element}</code>
              </li>
            ))}
          </ul>
        </>
      )}
      <Sections details={details} />
      {children}
    </aside>
  );
}
