import type { ComponentChildren } from 'preact';
import type { Picture } from '../../trace/format.ts';
import { Screen } from '../../trace/page/screen.tsx';
import type { Overview, SessionSummary } from '../messages.ts';
import type { Link } from './link.ts';
import { Badge, CommandLine, formatAge, KeptFiles, nameOf, shortBrowser } from './parts.tsx';

interface Props {
  session: SessionSummary;
  picture: Picture | undefined;
  now: number;
}

function Thumbnail({ picture }: { picture: Picture | undefined }) {
  return <span class="fit thumbnail">{picture && <Screen picture={picture} alt="" />}</span>;
}

function RunningCard({ session, picture, now }: Props) {
  return (
    <a class="card panel" href={`#${session.key}`}>
      <Thumbnail picture={picture} />
      {session.prompt && <span class="prompt">{session.prompt}</span>}
      <div class="facts">
        <p class="line">
          <strong class="name">{nameOf(session)}</strong>
          <span class="note age">{formatAge(now - session.start)}</span>
        </p>
        <p class="line note">
          <span class="url">{session.url}</span>
          <span>{shortBrowser(session)}</span>
        </p>
        <CommandLine session={session} now={now} />
      </div>
    </a>
  );
}

function EndedLine({ session, picture, now }: Props) {
  const { at, reason } = session.end!;
  return (
    <>
      <a href={`#${session.key}`}>
        <Thumbnail picture={picture} />
        <div class="facts">
          <p class="line">
            <Badge session={session} />
            <strong class="name">{nameOf(session)}</strong>
          </p>
          <p class="note">
            {[`${formatAge(now - at)} ago`, `ran for ${formatAge(at - session.start)}`, reason].join(' · ')}
          </p>
        </div>
        <div class="facts last">
          <CommandLine session={session} now={now} />
          <p class="line note">
            <span class="url">{session.url}</span>
            <span>{shortBrowser(session)}</span>
          </p>
        </div>
      </a>
      <KeptFiles session={session} />
    </>
  );
}

function Section({ id, heading, children }: { id: string; heading: string; children: ComponentChildren[] }) {
  if (children.length === 0) return null;
  return (
    <section id={id}>
      <h2>
        {heading} <span class="note">{children.length}</span>
      </h2>
      <ul class={id === 'running' ? 'cards' : 'panel lines'}>{children}</ul>
    </section>
  );
}

export function SessionList({ link, overview: { sessions, queued } }: { link: Link; overview: Overview }) {
  const { now, pictures } = link;
  const running = sessions.filter(({ end }) => !end);
  const ended = sessions.filter(({ end }) => end).sort((a, b) => b.end!.at - a.end!.at);
  return (
    <main class="list">
      {running.length === 0 && (
        <section id="empty" class="panel">
          <h2>No session is running</h2>
          <p class="note">
            Point a WebDriver client at{' '}
            <code>{location.origin + location.pathname.replace(/\/dashboard\/?$/, '')}</code> and its session appears
            here.
          </p>
          <p class="note">
            The capability <code>se:name</code> gives it a name.
          </p>
        </section>
      )}
      <Section id="running" heading="Running">
        {running.map((session) => (
          <li key={session.key}>
            <RunningCard session={session} picture={pictures.get(session.key)} now={now} />
          </li>
        ))}
      </Section>
      <Section id="queued" heading="Queued">
        {queued.map(({ name, since }) => (
          <li class="line">
            <span class="badge queued">queued</span>
            <strong class="name">{name || 'A session without a name'}</strong>
            <span class="note">for {formatAge(now - since)}</span>
          </li>
        ))}
      </Section>
      <Section id="ended" heading="Lately ended">
        {ended.map((session) => (
          <li key={session.key}>
            <EndedLine session={session} picture={pictures.get(session.key)} now={now} />
          </li>
        ))}
      </Section>
    </main>
  );
}
