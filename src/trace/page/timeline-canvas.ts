import type { Lane, Row } from '../rows.ts';
import { LANE_NAMES } from './text.ts';

export type Range = [from: number, to: number];

/** One band for each lane. A click selects the nearest row, and a drag a range of time. */
export class TimelineCanvas {
  readonly #canvas: HTMLCanvasElement;
  readonly #lanes: Lane[] = ['command', 'console', 'network', 'event'];
  readonly #left = 84;
  readonly #top = 22;
  readonly #laneHeight = 22;
  #rows: Row[] = [];
  #range: Range = [0, 1];
  #selected: Row | undefined;
  #drag: Range | undefined;

  constructor(canvas: HTMLCanvasElement, select: (row: Row) => void, zoom: (range: Range) => void) {
    this.#canvas = canvas;
    canvas.onpointerdown = ({ offsetX, pointerId }) => {
      canvas.setPointerCapture(pointerId);
      this.#drag = [offsetX, offsetX];
    };
    canvas.onpointermove = ({ offsetX }) => {
      if (!this.#drag) return;
      this.#drag[1] = offsetX;
      this.#draw();
    };
    canvas.onpointerup = ({ offsetX, offsetY }) => {
      const [start = offsetX] = this.#drag ?? [];
      this.#drag = undefined;
      const [from, to] = [Math.min(start, offsetX), Math.max(start, offsetX)].map((x) => this.#timeAt(x)) as Range;
      if (Math.abs(offsetX - start) > 4 && to - from > 0.1) return zoom([from, to]);
      const row = this.#nearest(this.#lanes[Math.floor((offsetY - this.#top) / this.#laneHeight)], from);
      if (row) select(row);
      else this.#draw();
    };
    new ResizeObserver(() => this.#draw()).observe(canvas);
    matchMedia('(prefers-color-scheme: dark)').onchange = () => this.#draw();
  }

  show(rows: Row[], range: Range, selected: Row | undefined): void {
    [this.#rows, this.#range, this.#selected] = [rows, range, selected];
    this.#draw();
  }

  #timeAt(x: number): number {
    const [from, to] = this.#range;
    const share = (x - this.#left) / (this.#canvas.clientWidth - this.#left);
    return from + Math.min(Math.max(share, 0), 1) * (to - from);
  }

  #nearest(lane: Lane | undefined, t: number): Row | undefined {
    const distance = (row: Row): number => Math.max(row.t - t, t - row.t - (row.ms ?? 0), 0);
    let best: Row | undefined;
    for (const row of this.#rows) if (row.lane === lane && (!best || distance(row) <= distance(best))) best = row;
    return best;
  }

  #draw(): void {
    const canvas = this.#canvas;
    const { clientWidth: width, clientHeight: height } = canvas;
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    const pen = canvas.getContext('2d')!;
    pen.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(canvas);
    const use = (color: string): string => (pen.fillStyle = style.getPropertyValue(`--${color}`));
    const [from, to] = this.#range;
    const xOf = (t: number): number =>
      Math.round(this.#left + Math.min(Math.max((t - from) / (to - from), 0), 1) * (width - this.#left - 3));

    pen.font = `11px ${style.fontFamily}`;
    const magnitude = 10 ** Math.floor(Math.log10((to - from) / 10));
    const step = magnitude * ([1, 2, 5].find((factor) => (to - from) / (factor * magnitude) <= width / 100) ?? 10);
    for (let tick = Math.ceil(from / step); tick * step < to; tick++) {
      use('line');
      pen.fillRect(xOf(tick * step), 4, 1, height);
      use('muted');
      pen.fillText(`${Number(((tick * step) / 1000).toFixed(5))} s`, xOf(tick * step) + 4, 14);
    }

    for (const [index, lane] of this.#lanes.entries()) {
      const y = this.#top + index * this.#laneHeight;
      use('muted');
      pen.fillText(LANE_NAMES[lane], 10, y + 13);
      const rows = this.#rows.filter((row) => row.lane === lane);
      // Problems are drawn last, so that nothing covers them.
      for (const state of ['unanswered', undefined, 'warning', 'error']) {
        use(state === 'unanswered' ? 'warning' : (state ?? lane));
        let covered = 0;
        for (const row of rows) {
          if (row.state !== state) continue;
          const x = xOf(row.t);
          const end = Math.max(xOf(state === 'unanswered' ? to : row.t + (row.ms ?? 0)) - 1, x + 2);
          if (end > covered)
            pen.fillRect(x, y + (state === 'unanswered' ? 16 : 3), end - x, state === 'unanswered' ? 3 : 12);
          covered = Math.max(covered, end);
        }
      }
    }

    use('text');
    if (this.#selected) pen.fillRect(xOf(this.#selected.t), this.#top - 3, 1, height);
    pen.globalAlpha = 0.15;
    if (this.#drag) pen.fillRect(this.#drag[0], 0, this.#drag[1] - this.#drag[0], height);
  }
}
