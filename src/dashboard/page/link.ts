import type { Picture } from '../../trace/format.ts';
import { type Row, RowBuilder } from '../../trace/rows.ts';
import type { Overview, Update, ViewerMessage } from '../messages.ts';

const RECONNECT_MS = 1000;
const MAX_ROWS = 5000;

/** An address under the dashboard's own, with the token that the page was opened with. */
export const addressOf = (path: string): string =>
  `${location.origin}${location.pathname.replace(/\/$/, '')}/${path}${location.search}`;

/** The page's socket, and all that has come over it. The fragment of the page's address is the open session's key. */
export class Link {
  state: 'connecting' | 'open' | 'lost' = 'connecting';
  overview: Overview | undefined;
  readonly pictures = new Map<string, Picture>();
  /** Of the open session. It is a new array after each change. */
  rows: Row[] = [];
  missed = 0;
  controlling = false;
  onChange = (): void => {};
  #builder = new RowBuilder();
  #socket!: WebSocket;
  #clockAhead = 0;

  constructor() {
    this.#connect();
    addEventListener('hashchange', () => this.#open());
    document.addEventListener('visibilitychange', () => this.send({ type: 'visible', visible: !document.hidden }));
  }

  get key(): string | undefined {
    return location.hash.slice(1, 100) || undefined;
  }

  /** By the server's clock. */
  get now(): number {
    return Date.now() - this.#clockAhead;
  }

  send(message: ViewerMessage): void {
    if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  #connect(): void {
    const socket = (this.#socket = new WebSocket(addressOf('socket').replace(/^http/, 'ws')));
    socket.onopen = () => {
      this.state = 'open';
      this.send({ type: 'visible', visible: !document.hidden });
      this.#open();
    };
    socket.onmessage = ({ data }: MessageEvent<string>) => {
      this.#apply(JSON.parse(data) as Update);
      this.onChange();
      // A page that is slow, or not shown, thus gets fewer updates.
      requestAnimationFrame(() => socket === this.#socket && this.send({ type: 'seen' }));
    };
    socket.onclose = () => {
      [this.state, this.controlling] = ['lost', false];
      this.onChange();
      setTimeout(() => this.#connect(), RECONNECT_MS);
    };
  }

  #open(): void {
    [this.#builder, this.rows, this.missed, this.controlling] = [new RowBuilder(), [], 0, false];
    this.send({ type: 'open', key: this.key });
    this.onChange();
  }

  #apply({ now, overview, pictures, open }: Update): void {
    this.#clockAhead = Date.now() - now;
    for (const [key, picture] of Object.entries(pictures)) this.pictures.set(key, picture);
    if (overview) {
      this.overview = overview;
      const listed = new Set(overview.sessions.map(({ key }) => key));
      for (const key of this.pictures.keys()) if (!listed.has(key)) this.pictures.delete(key);
    }
    if (!open || open.key !== this.key) return;
    this.controlling = open.controlling;
    this.missed += open.missed;
    if (open.records.length === 0) return;
    for (const record of open.records) this.#builder.add(record);
    this.#builder.trim(MAX_ROWS);
    this.rows = [...this.#builder.rows];
  }
}
