import type { WebSocket } from 'ws';
import type { Lifetime } from '../common/lifetime.ts';
import type { Picture } from '../trace/format.ts';
import { Control } from './control.ts';
import type { LiveSession } from './live-session.ts';
import { type QueuedSession, ViewerMessage } from './messages.ts';

const THUMBNAIL = { size: 480, restMs: 1000 };
const FULL = { size: 1600, restMs: 50 };
/** The least time between two updates, of the list and of an open session. */
const [LIST_GAP_MS, OPEN_GAP_MS] = [250, 40];
const POLICY_VIOLATION = 1008;
const LEFT = new Error('The viewer has left');

/** What a viewer can look at. */
export interface Showing {
  readonly sessions: Map<string, LiveSession>;
  queued(): QueuedSession[];
}

function readMessage(text: string): ViewerMessage | undefined {
  try {
    return ViewerMessage.safeParse(JSON.parse(text)).data;
  } catch {
    return undefined;
  }
}

/**
 * One open dashboard page. It has at most one update under way, and each holds only the newest pictures. So a slow
 * viewer gets fewer, and nothing waits or piles up for it.
 */
export class Viewer {
  readonly #socket: WebSocket;
  readonly #showing: Showing;
  readonly #lifetime: Lifetime;
  /** For each session that it sees, the time for which the camera runs. */
  readonly #cameras = new Map<LiveSession, Lifetime>();
  #sentPictures = new WeakMap<LiveSession, { picture: Picture; at: number }>();
  #sentOverview = '';
  #sentQueue = '[]';
  #open: { key: string; nextRecord: number } | undefined;
  #visible = true;
  #control: Control | undefined;
  #changed = false;
  #waitsFor: { seen?: boolean; gap?: boolean } = {};
  /** Nothing is sent or captured before the page says what it shows. */
  #ready = false;

  constructor(socket: WebSocket, showing: Showing, lifetime: Lifetime, heartbeatMs: number) {
    this.#socket = socket;
    this.#showing = showing;
    this.#lifetime = lifetime;
    let silentBeats = 0;
    lifetime.setInterval(() => (silentBeats++ < 2 ? socket.ping() : lifetime.end(LEFT)), heartbeatMs);
    lifetime.setInterval(() => this.#look(), THUMBNAIL.restMs);
    lifetime.own(() => socket.terminate());
    socket.on('pong', () => (silentBeats = 0));
    socket.on('close', () => lifetime.end(LEFT)).on('error', () => lifetime.end(LEFT));
    socket.on('message', (data: Buffer) => {
      const message = readMessage(data.toString());
      if (message) this.#receive(message);
      else socket.close(POLICY_VIOLATION, 'That is no message of the dashboard');
    });
  }

  /** Something that it may show has changed. It is sent later, never on the session's own time. */
  changed(): void {
    this.#changed = true;
    if (!this.#ready || this.#waitsFor.seen || this.#waitsFor.gap) return;
    this.#afterGap(0);
  }

  /** No event tells of a new title, or of a change in the queue. */
  #look(): void {
    for (const session of this.#cameras.keys()) session.askTitle();
    if (JSON.stringify(this.#showing.queued()) !== this.#sentQueue) this.changed();
  }

  #afterGap(ms: number): void {
    this.#waitsFor.gap = true;
    this.#lifetime.setTimeout(() => {
      this.#waitsFor.gap = false;
      if (this.#changed && !this.#waitsFor.seen) this.#update();
    }, ms);
  }

  #receive(message: ViewerMessage): void {
    const session = this.#showing.sessions.get(this.#open?.key ?? '');
    switch (message.type) {
      case 'seen':
        this.#waitsFor.seen = false;
        if (!this.#changed) return;
        break;
      case 'open':
        this.#ready = true;
        this.#open = message.key === undefined ? undefined : { key: message.key, nextRecord: 0 };
        this.#sentPictures = new WeakMap();
        this.#stopCameras();
        break;
      case 'visible':
        this.#visible = message.visible;
        if (!message.visible) this.#stopCameras();
        break;
      case 'control': {
        this.#control?.lifetime.end(LEFT);
        this.#aimCameras();
        const camera = session && this.#cameras.get(session);
        if (message.on && camera && session.watch) this.#control = new Control(session.watch, camera.child());
        break;
      }
      case 'end':
        return void session?.watch?.session.end('A viewer of the dashboard ended the session');
      case 'mouse':
      case 'key':
        if (this.#controlling) this.#control?.send(message);
        return;
    }
    this.changed();
  }

  /** Control ends with the camera: when the viewer leaves the session, or the session ends. */
  get #controlling(): boolean {
    return this.#control?.lifetime.ended === false;
  }

  #inSight(): LiveSession[] {
    if (!this.#visible) return [];
    return [...this.#showing.sessions.values()].filter(({ key }) => key === (this.#open?.key ?? key));
  }

  #aimCameras(): void {
    for (const [session, lifetime] of this.#cameras) {
      if (session.watch) continue;
      lifetime.end(LEFT);
      this.#cameras.delete(session);
    }
    for (const session of this.#inSight()) {
      if (!session.watch || this.#cameras.has(session)) continue;
      const lifetime = this.#lifetime.child();
      this.#cameras.set(session, lifetime);
      session.watch.camera.watch(lifetime, this.#open ? FULL : THUMBNAIL);
      session.askTitle();
    }
  }

  #stopCameras(): void {
    for (const lifetime of this.#cameras.values()) lifetime.end(LEFT);
    this.#cameras.clear();
  }

  #update(): void {
    this.#changed = false;
    this.#aimCameras();
    // The sessions keep their summaries and records as JSON, so the `Update` is put together as text.
    const parts = [`"now":${Date.now()}`, `"pictures":${JSON.stringify(this.#newPictures())}`];
    const summaries = Array.from(this.#showing.sessions.values(), (session) => session.summary());
    this.#sentQueue = JSON.stringify(this.#showing.queued());
    const overview = `{"sessions":[${summaries.join()}],"queued":${this.#sentQueue}}`;
    if (overview !== this.#sentOverview) parts.push(`"overview":${(this.#sentOverview = overview)}`);
    const session = this.#showing.sessions.get(this.#open?.key ?? '');
    if (session && this.#open) {
      const { records, missed, next } = session.recordsFrom(this.#open.nextRecord);
      this.#open.nextRecord = next;
      const state = `"key":"${session.key}","controlling":${this.#controlling},"missed":${missed}`;
      parts.push(`"open":{${state},"records":[${records.join()}]}`);
    }
    this.#socket.send(`{${parts.join()}}`);
    this.#waitsFor.seen = true;
    this.#afterGap(this.#open ? OPEN_GAP_MS : LIST_GAP_MS);
  }

  #newPictures(): Record<string, Picture> {
    const pictures: Record<string, Picture> = {};
    const now = performance.now();
    for (const session of this.#inSight()) {
      const { picture } = session;
      const sent = this.#sentPictures.get(session);
      if (!picture || picture === sent?.picture) continue;
      // A video or another viewer makes the camera faster than a thumbnail needs.
      if (!this.#open && sent && now - sent.at < THUMBNAIL.restMs) this.#changed = true;
      else {
        pictures[session.key] = picture;
        this.#sentPictures.set(session, { picture, at: now });
      }
    }
    return pictures;
  }
}
