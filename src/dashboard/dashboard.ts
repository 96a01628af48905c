import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { Lifetime } from '../common/lifetime.ts';
import { callExpression } from '../common/page-source.ts';
import { pageAround } from '../trace/page/html.ts';
import type { Watcher } from '../trace/watcher.ts';
import { sendKeptFile } from './kept-files.ts';
import { LiveSession, MAX_TEXT } from './live-session.ts';
import type { QueuedSession } from './messages.ts';
import { main } from './page/dashboard.page.tsx';
import { type Showing, Viewer } from './viewer.ts';

const MAX_ENDED = 50;
const MAX_VIEWERS = 100;
const MAX_MESSAGE_BYTES = 4096;
const TRY_AGAIN_LATER = 1013;

const { head, tail } = pageAround('bidi-mapper', callExpression(main), "connect-src 'self'; media-src 'self'");

/** No other site may frame the page to have a viewer click in it, and no cache may keep what sessions showed. */
const HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "frame-ancestors 'none'",
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

/** All that is served under `/dashboard`. The server has checked the caller and the token before. */
export class Dashboard implements Showing {
  /** By key, the oldest first. */
  readonly sessions = new Map<string, LiveSession>();
  readonly #ended: LiveSession[] = [];
  readonly #viewers = new Set<Viewer>();
  readonly #lifetime = new Lifetime();
  readonly #sockets = new WebSocketServer({ noServer: true, perMessageDeflate: false, maxPayload: MAX_MESSAGE_BYTES });
  readonly #waiting: () => QueuedSession[];
  readonly #heartbeatMs: number;
  #begun = 0;

  constructor(watcher: Watcher, waiting: () => QueuedSession[], heartbeatMs: number) {
    this.#waiting = waiting;
    this.#heartbeatMs = heartbeatMs;
    watcher.events.on('began', (watch) => {
      const session = new LiveSession(watch, ++this.#begun, this.changed);
      this.sessions.set(session.key, session);
    });
    watcher.events.on('ended', (watch) => {
      const session = [...this.sessions.values()].find((each) => each.watch === watch)!;
      session.ended();
      if (this.#ended.push(session) > MAX_ENDED) this.sessions.delete(this.#ended.shift()!.key);
      this.changed();
    });
    watcher.events.on('removed', (paths) => {
      for (const { files } of this.#ended)
        for (const kind of ['trace', 'video'] as const) if (paths.includes(files[kind] ?? '')) delete files[kind];
      this.changed();
    });
  }

  queued(): QueuedSession[] {
    return this.#waiting().map(({ name, since }) => ({ name: name?.slice(0, MAX_TEXT), since }));
  }

  readonly changed = (): void => {
    for (const viewer of this.#viewers) viewer.changed();
  };

  serves = (path: string): boolean => /^\/dashboard(\/|$)/.test(path);

  async serve(path: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    for (const [name, value] of Object.entries(HEADERS)) response.setHeader(name, value);
    const refuse = (status: number, text: string): void =>
      void response.writeHead(status, { 'content-type': 'text/plain', allow: 'GET, HEAD' }).end(`${text}\n`);
    if (request.method !== 'GET' && request.method !== 'HEAD') return refuse(405, 'The dashboard takes only GET');
    if (/^\/dashboard\/?$/.test(path))
      return void response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(head + tail);
    const [, key = '', name = ''] = /^\/dashboard\/files\/([^/]+)\/([^/]+)$/.exec(path) ?? [];
    // A trace names its session's id, so it is given out only once that opens nothing.
    const session = this.#ended.find((ended) => ended.key === key);
    if (!session || !(await sendKeptFile(session.files, name, request, response)))
      refuse(404, 'There is no such file, or it is no longer kept');
  }

  upgrade(request: IncomingMessage, stream: Duplex, firstBytes: Buffer): void {
    this.#sockets.handleUpgrade(request, stream, firstBytes, (socket) => {
      if (this.#viewers.size === MAX_VIEWERS) {
        socket.on('error', () => socket.terminate());
        return socket.close(TRY_AGAIN_LATER, `The dashboard has ${MAX_VIEWERS} viewers, which is the limit`);
      }
      const lifetime = this.#lifetime.child();
      const viewer = new Viewer(socket, this, lifetime, this.#heartbeatMs);
      this.#viewers.add(viewer);
      lifetime.own(() => this.#viewers.delete(viewer));
    });
  }

  close(): void {
    this.#lifetime.end(new Error('The server is shutting down'));
    for (const socket of this.#sockets.clients) socket.terminate();
  }
}
