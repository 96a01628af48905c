import type { Row } from '../read.ts';
import { byId, element, rowLine } from './dom.page.ts';

/** Only the rows in sight are in the document, so their number does not matter. */
export class RowList {
  readonly #box = byId('list');
  readonly #window = element('div', '');
  readonly #space = element('div', '', this.#window);
  readonly #rowHeight = 26;
  readonly #select: (row: Row) => void;
  #rows: Row[] = [];
  #selected: Row | undefined;

  constructor(select: (row: Row) => void) {
    this.#select = select;
    this.#box.append(this.#space);
    this.#box.onscroll = () => this.#draw();
    this.#box.onkeydown = (event) => {
      const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
      const next = step && this.#rows[this.#rows.indexOf(this.#selected!) + step];
      if (!next) return;
      event.preventDefault();
      select(next);
    };
    new ResizeObserver(() => this.#draw()).observe(this.#box);
  }

  show(rows: Row[], selected: Row | undefined): void {
    const box = this.#box;
    const index = selected ? rows.indexOf(selected) : -1;
    const top = index * this.#rowHeight;
    this.#space.style.height = `${rows.length * this.#rowHeight}px`;
    if (index < 0) box.scrollTop = 0;
    else if (top < box.scrollTop || top + this.#rowHeight > box.scrollTop + box.clientHeight) {
      box.scrollTop = top - box.clientHeight / 2;
    }
    [this.#rows, this.#selected] = [rows, selected];
    this.#draw();
  }

  #draw(): void {
    const first = Math.floor(this.#box.scrollTop / this.#rowHeight);
    const inSight = this.#rows.slice(first, first + Math.ceil(this.#box.clientHeight / this.#rowHeight) + 1);
    this.#window.style.transform = `translateY(${first * this.#rowHeight}px)`;
    this.#window.replaceChildren(
      ...inSight.map((row) =>
        Object.assign(rowLine('div', row), {
          role: 'option',
          ariaSelected: String(row === this.#selected),
          onclick: () => this.#select(row),
        }),
      ),
    );
  }
}
