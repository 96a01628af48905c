import type { Frame, Row } from '../rows.ts';
import type { Overlay } from './screen.tsx';

/** What a command did is drawn and pictured up to this long after its reply. */
const DRAWING_MS = 400;

/** A picture that belongs to a row, by its index among the frames. */
export interface Shot {
  caption: string;
  index: number;
  overlays: Overlay[];
}

/** The marks of a row that lie in the document of `frame`, moved by what was scrolled in between. */
function overlaysOn(frame: Frame, { marks = [] }: Row): Overlay[] {
  return marks
    .filter(({ document }) => document === frame.document)
    .map(({ x, y, width, height, scrollX, scrollY }) => ({
      kind: width === 0 && height === 0 ? 'point' : 'element',
      x: x + scrollX - frame.scrollX,
      y: y + scrollY - frame.scrollY,
      width,
      height,
    }));
}

/** The page before and after a command, or at the time of any other row. */
export function shotsOf(row: Row, rows: Row[], frames: Frame[]): Shot[] {
  const at = (t: number): number => frames.findLastIndex((frame) => frame.t <= t);
  const shot = (caption: string, index: number, more: Overlay[] = []): Shot[] => {
    const frame = frames[index];
    return frame ? [{ caption, index, overlays: [...overlaysOn(frame, row), ...more] }] : [];
  };
  if (row.lane !== 'command') return shot('Page', at(row.t));
  const before = shot('Before', at(row.t));
  if (row.frame !== undefined) {
    const clues = (row.clues ?? []).flatMap(({ box }): Overlay[] => (box ? [{ ...box, kind: 'clue' }] : []));
    return [...before, ...shot('When it failed', row.frame, clues)];
  }
  if (row.ms === undefined) return [...before, ...shot('At the end', frames.length - 1)];
  const replied = row.t + row.ms;
  const nextCommand = rows.find(({ lane, t }) => lane === 'command' && t > replied)?.t ?? Infinity;
  // The last picture before the client went on, unless that is older than the reply and another came soon.
  const soonest = Math.min(at(replied) + 1, at(replied + DRAWING_MS));
  return [...before, ...shot('After', Math.max(soonest, at(Math.min(nextCommand, replied + DRAWING_MS))))];
}
