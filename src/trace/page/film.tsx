import { useLayoutEffect, useMemo, useRef } from 'preact/hooks';
import type { Frame } from '../rows.ts';
import { Screen } from './screen.tsx';
import type { Shot } from './shots.ts';
import { formatTime } from './text.ts';
import type { Range } from './timeline-canvas.ts';

/** Of a longer film the strip shows a sample. Zooming in on the timeline brings the rest. */
const MAX_IN_STRIP = 120;

const stepOf = ({ key }: KeyboardEvent): number => (key === 'ArrowRight' ? 1 : key === 'ArrowLeft' ? -1 : 0);

interface StripProps {
  frames: Frame[];
  range: Range;
  /** Indexes among the frames, like `current`. */
  failed: Set<number | undefined>;
  current: number | undefined;
  onOpen: (index: number) => void;
}

export function FilmStrip({ frames, range: [from, to], failed, current, onOpen }: StripProps) {
  const strip = useRef<HTMLDivElement>(null);
  const indexes = useMemo(() => {
    const inRange = [...frames.keys()].filter((at) => frames[at]!.t <= to && (frames[at + 1]?.t ?? Infinity) > from);
    const stride = Math.ceil(inRange.length / MAX_IN_STRIP);
    return inRange.filter((index, at) => at % stride === 0 || at === inRange.length - 1 || index === current);
  }, [from, to, current]);
  useLayoutEffect(() => {
    const box = strip.current!;
    const chosen = box.querySelector<HTMLElement>('[aria-current=true]');
    if (chosen) box.scrollLeft = chosen.offsetLeft - box.offsetLeft - (box.clientWidth - chosen.offsetWidth) / 2;
  }, [indexes]);
  const onKeyDown = (event: KeyboardEvent): void => {
    const buttons = [...strip.current!.querySelectorAll('button')];
    if (stepOf(event) === 0) return;
    event.preventDefault();
    buttons[buttons.indexOf(event.target as HTMLButtonElement) + stepOf(event)]?.focus();
  };
  const tabStop = indexes.find((index) => index === current) ?? indexes[0];
  return (
    <div ref={strip} id="film" class="panel" role="toolbar" aria-label="Film strip" onKeyDown={onKeyDown}>
      {indexes.map((index) => (
        <button
          key={index}
          class={failed.has(index) ? 'failed' : ''}
          aria-current={index === current}
          tabIndex={index === tabStop ? 0 : -1}
          onClick={() => onOpen(index)}
        >
          <span class="fit">
            <Screen picture={frames[index]!} alt="The page at" />
          </span>
          {formatTime(frames[index]!.t)}
        </button>
      ))}
    </div>
  );
}

export function Shots({ shots, frames, onOpen }: { shots: Shot[]; frames: Frame[]; onOpen: (shot: Shot) => void }) {
  return (
    <div class="shots">
      {shots.map((shot) => (
        <div>
          <h3>
            {shot.caption} <span class="note">drawn at {formatTime(frames[shot.index]!.t)}</span>
          </h3>
          <button title="Enlarge" onClick={() => onOpen(shot)}>
            <span class="fit">
              <Screen picture={frames[shot.index]!} alt={shot.caption} overlays={shot.overlays} />
            </span>
          </button>
        </div>
      ))}
    </div>
  );
}

interface EnlargedProps {
  shot: Shot;
  frames: Frame[];
  onStep: (index: number) => void;
  onClose: () => void;
}

export function Enlarged({ shot: { caption, index, overlays }, frames, onStep, onClose }: EnlargedProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => dialog.current!.showModal(), []);
  const step = (by: number): void => {
    if (by !== 0 && frames[index + by]) onStep(index + by);
  };
  return (
    <dialog ref={dialog} class="panel" aria-label="Picture" onClose={onClose} onKeyDown={(key) => step(stepOf(key))}>
      <header>
        <h2>
          {caption} <span class="note">{`${formatTime(frames[index]!.t)}, ${index + 1} of ${frames.length}`}</span>
        </h2>
        <button class="button" onClick={() => step(-1)}>
          ← Earlier
        </button>
        <button class="button" onClick={() => step(1)}>
          Later →
        </button>
        <button class="button" autofocus onClick={() => dialog.current!.close()}>
          Close
        </button>
      </header>
      <div class="fit">
        <Screen picture={frames[index]!} alt={caption} overlays={overlays} />
      </div>
    </dialog>
  );
}
