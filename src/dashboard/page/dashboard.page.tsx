import { useLayoutEffect, useState } from 'preact/hooks';
import { mount } from '../../trace/page/mount.ts';
import style from './dashboard.css';
import { Link } from './link.ts';
import { nameOf } from './parts.tsx';
import { SessionList } from './session-list.tsx';
import { SessionView } from './session-view.tsx';

/** Ages and durations count on between updates. */
const TICK_MS = 500;

const STATES = { connecting: 'Connecting…', open: 'Live', lost: 'Not connected. Trying again…' };

function DashboardPage({ link }: { link: Link }) {
  const [, setChanges] = useState(0);
  useLayoutEffect(() => {
    link.onChange = () => setChanges((changes) => changes + 1);
    setInterval(() => link.onChange(), TICK_MS);
  }, []);
  const { overview, key } = link;
  const session = overview?.sessions.find((each) => each.key === key);
  const title = session ? `${nameOf(session)} · bidi-mapper` : 'bidi-mapper';
  useLayoutEffect(() => void (document.title = title), [title]);
  return (
    <>
      <header>
        <h1>bidi-mapper</h1>
        {key && <a href="#">← All sessions</a>}
        <span id="connection" class={link.state} role="status">
          {STATES[link.state]}
        </span>
      </header>
      {overview && !key && <SessionList link={link} overview={overview} />}
      {session && <SessionView key={key} link={link} session={session} />}
      {overview && key && !session && (
        <section id="empty" class="panel">
          <h2>This session is no longer listed</h2>
        </section>
      )}
    </>
  );
}

export function main(): void {
  mount(<DashboardPage link={new Link()} />, style);
}
