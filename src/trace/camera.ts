import type { Protocol } from 'devtools-protocol';
import { CdpClosedError, CdpError } from '../cdp/errors.ts';
import type { CdpSession } from '../cdp/session.ts';
import { Emitter } from '../common/emitter.ts';
import type { Lifetime } from '../common/lifetime.ts';
import type { Navigable } from '../mapper/model/objects.ts';
import type { Picture } from './format.ts';

/** What one reader wants of the pictures. The camera serves the most demanding. */
export interface Wish {
  /** The most pixels of the longer side. */
  size: number;
  /** The pause after each picture. */
  restMs: number;
  onPicture?(picture: Picture): void;
}

const QUALITY = 65;
/** A tab in the background draws only when it is asked to, and no event says that it has changed. */
const HIDDEN_TAB_INTERVAL_MS = 1000;
/** A tab that has never drawn, or has crashed, sends no frame. */
const FRAME_PATIENCE_MS = 2000;
const RESTARTED = new Error('The camera has started anew');

/** Lets a failure pass that only says that the tab has closed, crashed or cannot draw. */
export function unlessTabFails(error: unknown): undefined {
  const gone = /^(no such frame|no such user context|invalid session id)$/.test(`${(error as { code?: string }).code}`);
  if (gone || error instanceof CdpError || error instanceof CdpClosedError) return undefined;
  throw error;
}

/** A capture makes a tab draw what its document holds now, even in the background. */
const draw = (cdp: CdpSession): Promise<unknown> => cdp.send('Page.captureScreenshot', { format: 'jpeg', quality: 0 });

/**
 * A session's one source of pictures. It follows the tab that the client uses, gives a picture when that changes,
 * and does nothing while no one watches.
 */
export class Camera {
  /** `tab`: it follows another tab, or the address or prompt of a tab has changed. */
  readonly events = new Emitter<{ tab: []; frame: [] }>();
  /** The last picture. It is current only while someone watches. */
  picture: Picture | undefined;
  #tab: Navigable | undefined;
  readonly #wishes = new Set<Wish>();
  readonly #sessions = new WeakMap<Navigable, Promise<CdpSession>>();
  readonly #hidden = new WeakSet<Navigable>();
  readonly #reportError: (error: unknown) => void;
  /** Ends when the screencast is to stop or start anew. */
  #take: Lifetime | undefined;
  /** Called when a frame differs from the one before. */
  #onChange: (() => void) | undefined;
  #lastSnap: Promise<unknown> | undefined;
  #nextSnap: Promise<Picture | undefined> | undefined;

  constructor(reportError: (error: unknown) => void) {
    this.#reportError = reportError;
  }

  get tab(): Navigable | undefined {
    return this.#tab;
  }

  follow(tab: Navigable | undefined): void {
    if (tab === this.#tab) return;
    this.#tab = tab;
    this.#restart();
    this.events.emit('tab');
  }

  /** Gives pictures until `owner` ends. */
  watch(owner: Lifetime, wish: Wish): void {
    this.#wishes.add(wish);
    this.#restart();
    owner.own(() => {
      this.#wishes.delete(wish);
      if (this.#wishes.size === 0) this.#restart();
    });
  }

  /** A picture of the tab as it is now, or else the last one. Only for those who watch. */
  snap(): Promise<Picture | undefined> {
    // A snap that has begun may show the tab as it was before this call, so callers share only the one after it.
    this.#nextSnap ??= Promise.allSettled([this.#lastSnap]).then(async () => {
      [this.#lastSnap, this.#nextSnap] = [this.#nextSnap, undefined];
      await this.#snap().catch(unlessTabFails);
      return this.picture;
    });
    return this.#nextSnap;
  }

  /**
   * Our own CDP session of a tab. Chromium allows one screencast or recording for each session, and the client may
   * want that of the mapper's. We never detach it, because that resets some of the tab's emulation.
   */
  sessionOf(tab: Navigable): Promise<CdpSession> {
    const attaching = this.#sessions.get(tab) ?? this.#attach(tab);
    this.#sessions.set(tab, attaching);
    return attaching;
  }

  async #attach(tab: Navigable): Promise<CdpSession> {
    const { connection } = tab.session.browser;
    const { sessionId } = await connection.root.send('Target.attachToTarget', { targetId: tab.id, flatten: true });
    const cdp = connection.session(sessionId);
    if (!cdp) throw new CdpClosedError('detached', 'The target has closed');
    cdp.unobserved = true;
    let newest = 0;
    cdp.on('Page.screencastFrame', ({ sessionId: frame, data, metadata }) => {
      cdp.post('Page.screencastFrameAck', { sessionId: frame });
      // Chromium encodes frames on several threads, so one can overtake another.
      if ((metadata.timestamp ?? newest) < newest) return;
      newest = metadata.timestamp ?? newest;
      if (tab === this.#tab) this.#receive(tab, data, metadata);
    });
    cdp.on('Page.screencastVisibilityChanged', ({ visible }) => this.#hidden[visible ? 'delete' : 'add'](tab));
    return cdp;
  }

  #receive(tab: Navigable, data: string, metadata: Protocol.Page.ScreencastFrameMetadata): void {
    const { deviceWidth, deviceHeight, pageScaleFactor, scrollOffsetX, scrollOffsetY } = metadata;
    if (data !== this.picture?.data || tab.documentId !== this.picture.document) {
      const picture = (this.picture = {
        data,
        width: Math.round(deviceWidth / (pageScaleFactor || 1)),
        height: Math.round(deviceHeight / (pageScaleFactor || 1)),
        document: tab.documentId,
        scrollX: Math.round(scrollOffsetX),
        scrollY: Math.round(scrollOffsetY),
      });
      for (const wish of this.#wishes) wish.onPicture?.(picture);
      this.#onChange?.();
    }
    this.events.emit('frame');
  }

  async #snap(): Promise<void> {
    const tab = this.#tab;
    if (!tab || tab.lifetime.ended || tab.target.crashed || this.#wishes.size === 0) return;
    const cdp = await this.sessionOf(tab);
    // Stop first: a frame that Chromium is still encoding would otherwise pass for the new one.
    this.#take?.end(RESTARTED);
    try {
      // A tab that is blocked still has the picture that it last drew.
      if (!tab.target.blocked) await tab.target.unlessBlocked(draw(cdp));
    } finally {
      this.#restart();
    }
    await tab.lifetime.wait((resolve) => [
      this.events.on('frame', resolve),
      tab.lifetime.setTimeout(resolve, FRAME_PATIENCE_MS),
    ]);
  }

  #restart(): void {
    this.#take?.end(RESTARTED);
    this.#take = undefined;
    const tab = this.#tab;
    if (!tab || this.#wishes.size === 0) return;
    const take = (this.#take = tab.lifetime.child());
    this.#film(tab, take).catch((error: unknown) => {
      if (!take.ended && !(error instanceof CdpError || error instanceof CdpClosedError)) this.#reportError(error);
    });
  }

  /**
   * A running screencast copies and encodes up to 60 frames a second, and one that we slow down by late
   * acknowledgements drops frames, the last one too. So we stop it after each change. When it starts again it sends
   * the tab as it is by then; if that is the same picture, it runs on at no cost until the next change.
   */
  async #film(tab: Navigable, take: Lifetime): Promise<never> {
    const cdp = await take.guard(this.sessionOf(tab));
    let running = false;
    const stop = (): void => {
      if (running) cdp.post('Page.stopScreencast');
      running = false;
    };
    take.own(stop);
    this.#drawWhileHidden(tab, cdp, take);
    for (;;) {
      const size = Math.max(...Array.from(this.#wishes, (wish) => wish.size));
      await take.wait((resolve) => {
        this.#onChange = resolve;
        running = true;
        const request = { format: 'jpeg' as const, quality: QUALITY, maxWidth: size, maxHeight: size };
        // Chromium refuses while a navigation commits. No frame would ever come, so the next round asks again.
        cdp.send('Page.startScreencast', request).catch(() => resolve());
      });
      stop();
      await take.sleep(Math.min(...Array.from(this.#wishes, (wish) => wish.restMs)));
    }
  }

  #drawWhileHidden(tab: Navigable, cdp: CdpSession, take: Lifetime): void {
    let drawing = false;
    const redraw = (): void => {
      if (drawing || !this.#hidden.has(tab) || tab.target.blocked) return;
      drawing = true;
      void Promise.allSettled([draw(cdp)]).then(() => (drawing = false));
    };
    take.setInterval(redraw, HIDDEN_TAB_INTERVAL_MS);
  }
}
