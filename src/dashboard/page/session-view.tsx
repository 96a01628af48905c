import { useMemo, useRef, useState } from 'preact/hooks';
import { Details } from '../../trace/page/details.tsx';
import { applyFilter, type Filter, FilterBar } from '../../trace/page/filter.tsx';
import { RowList } from '../../trace/page/row-list.tsx';
import { sourceOf } from '../../trace/page/screen.tsx';
import type { Row } from '../../trace/rows.ts';
import type { SessionSummary } from '../messages.ts';
import type { Link } from './link.ts';
import { LiveScreen } from './live-screen.tsx';
import { Badge, CommandLine, fileOf, formatAge, KeptFiles, nameOf } from './parts.tsx';

interface Props {
  link: Link;
  session: SessionSummary;
}

function Records({ link: { rows, missed }, session }: Props) {
  const [filter, setFilter] = useState<Filter>({
    search: '',
    problemsOnly: false,
    lanes: { command: true, console: true, network: true, event: true },
  });
  const [selected, select] = useState<Row | undefined>(undefined);
  const shown = useMemo(() => applyFilter(rows, filter), [rows, filter]);
  return (
    <section class="records" onKeyDown={({ key }) => key === 'Escape' && select(undefined)}>
      <FilterBar rows={rows} filter={filter} onChange={setFilter}>
        {missed > 0 && <span class="note">{missed} earlier records are not kept</span>}
      </FilterBar>
      <RowList rows={shown} selected={selected} onSelect={(row) => select(row === selected ? undefined : row)} live />
      {selected && <Details key={selected} row={selected} live={!session.end} />}
    </section>
  );
}

/** It asks once more, because the test fails by it. */
function EndButton({ link }: { link: Link }) {
  const [asking, setAsking] = useState(false);
  return (
    <button
      id="end"
      class={`button ${asking ? 'danger' : ''}`}
      onClick={() => (asking ? link.send({ type: 'end' }) : setAsking(true))}
      onBlur={() => setAsking(false)}
    >
      {asking ? 'Really end it?' : 'End session'}
    </button>
  );
}

export function SessionView({ link, session }: Props) {
  const { now, controlling } = link;
  const { end } = session;
  const picture = link.pictures.get(session.key);
  const controlButton = useRef<HTMLButtonElement>(null);
  const control = (on: boolean): void => {
    link.send({ type: 'control', on });
    controlButton.current!.focus();
  };
  return (
    <>
      <div class="toolbar">
        <h2 class="name">{nameOf(session)}</h2>
        <Badge session={session} />
        <p class="note">
          {[session.browser, formatAge((end?.at ?? now) - session.start), end?.reason].filter(Boolean).join(' · ')}
        </p>
        {end ? (
          <KeptFiles session={session} />
        ) : (
          <span class="files">
            <button
              ref={controlButton}
              id="control"
              class={`button ${controlling ? 'active' : ''}`}
              onClick={() => control(!controlling)}
            >
              {controlling ? 'Give back control' : 'Take control'}
            </button>
            <EndButton link={link} />
          </span>
        )}
      </div>
      <main class="session">
        <section class="panel tab" aria-label="The tab">
          <p class="line address">
            {session.title && <strong class="page-title">{session.title}</strong>}
            <span class="url note">{session.url}</span>
          </p>
          {end?.video ? (
            <video
              src={fileOf(session, 'video.webm')}
              poster={picture && sourceOf(picture)}
              controls
              aria-label="The session's video"
            />
          ) : picture ? (
            <LiveScreen link={link} picture={picture} onLeave={() => control(false)} />
          ) : (
            <p class="fit note">{end ? 'No one watched this session, so it has no picture.' : 'No picture yet.'}</p>
          )}
          {session.prompt && <span class="prompt">{session.prompt}</span>}
          <footer>
            <CommandLine session={session} now={now} />
            <p role="status">{controlling && 'You have the mouse and keyboard. Press Esc twice to give them back.'}</p>
          </footer>
        </section>
        <Records link={link} session={session} />
      </main>
    </>
  );
}
