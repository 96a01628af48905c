import type { Protocol } from 'devtools-protocol';
import { unsupportedOperation } from '../../../bidi/errors.ts';
import type { Contact, Point, PointerType } from './actions.ts';
import type { Dispatcher } from './dispatcher.ts';
import { cancelDrag, lastDragEvents } from './drag.ts';

/** By the spec's number: CDP's name, and the bit in `buttons`. */
const BUTTONS = [
  ['left', 1],
  ['middle', 4],
  ['right', 2],
  ['back', 8],
  ['forward', 16],
] as const;

const DOUBLE_CLICK_MS = 500;
const DOUBLE_CLICK_PIXELS = 2;

/** https://w3c.github.io/webdriver/#dfn-pointer-input-source */
export class Pointer {
  /** Where it is in the viewport of the context that moved it last. */
  position: Point = { x: 0, y: 0 };
  /** The same place in the viewport of the tab. */
  inTab: Point = { x: 0, y: 0 };
  /** The buttons that are down, each with its click count. */
  readonly #pressed = new Map<number, number>();
  /** Whether it has moved since its main button went down, which may have begun a drag. */
  dragged = false;
  /** How a finger last touched. It keeps that force and size as it lifts. */
  #contact: Contact = {};
  /** The tab's document at its last move. */
  #movedIn: string | undefined;
  #lastClick: (Point & { button: number; count: number; time: number }) | undefined;

  constructor(
    readonly type: PointerType,
    readonly id: number,
  ) {}

  /** https://w3c.github.io/webdriver/#dfn-dispatch-a-pointerdown-action */
  async down(dispatcher: Dispatcher, button: number, contact: Contact): Promise<void> {
    if (this.#pressed.has(button)) return;
    const [name] = BUTTONS[button] ?? [];
    if (!name) throw unsupportedOperation(`Chromium knows the buttons 0 to ${BUTTONS.length - 1}, not ${button}`);
    const clickCount = this.#countClick(button);
    this.#pressed.set(button, clickCount);
    if (this.type !== 'touch') {
      const event = { type: 'mousePressed', button: name, clickCount } as const;
      await dispatcher.send('press', 'Input.dispatchMouseEvent', this.#mouseEvent(dispatcher, event, contact));
    } else if (this.#pressed.size === 1) await this.#touch(dispatcher, 'touchStart', contact);
  }

  /** https://w3c.github.io/webdriver/#dfn-dispatch-a-pointerup-action */
  async up(dispatcher: Dispatcher, button: number): Promise<void> {
    if (button === 0 && this.dragged) {
      this.dragged = false;
      // A target accepts a drop in `dragover`, which a real mouse repeats while it rests. Under CDP, the move that
      // enters an element brings none.
      if ((await lastDragEvents(dispatcher)).includes('dragenter')) await this.#mouseMove(dispatcher, {});
    }
    const clickCount = this.#pressed.get(button);
    if (!this.#pressed.delete(button)) return;
    if (this.type !== 'touch') {
      const event = { type: 'mouseReleased', button: BUTTONS[button]![0], clickCount } as const;
      await dispatcher.send('release', 'Input.dispatchMouseEvent', this.#mouseEvent(dispatcher, event, {}));
    } else if (this.#pressed.size === 0) await this.#touch(dispatcher, 'touchEnd', this.#contact);
  }

  /** https://w3c.github.io/webdriver/#dfn-perform-a-pointer-move */
  async move(dispatcher: Dispatcher, inTab: Point, contact: Contact, penHovers = false): Promise<void> {
    const { documentId } = dispatcher.tab;
    // A new document has not seen the pointer yet, even if that stays where it is.
    if (inTab.x === this.inTab.x && inTab.y === this.inTab.y && (this.#movedIn ?? documentId) === documentId) return;
    this.#movedIn = documentId;
    this.inTab = inTab;
    const last = this.#lastClick;
    if (last && Math.hypot(inTab.x - last.x, inTab.y - last.y) > DOUBLE_CLICK_PIXELS) this.forgetClick();
    const hovers = this.type === 'mouse' || (this.type === 'pen' && penHovers);
    if (this.#pressed.size === 0 && !hovers) return;
    if (this.type === 'touch') return this.#touch(dispatcher, 'touchMove', contact);
    if (this.#pressed.has(0) && !this.dragged) {
      this.dragged = true;
      await lastDragEvents(dispatcher);
    }
    await this.#mouseMove(dispatcher, contact);
  }

  /** https://w3c.github.io/webdriver/#dfn-dispatch-a-pointercancel-action */
  async cancel(dispatcher: Dispatcher): Promise<void> {
    if (this.#pressed.size === 0) return;
    if (this.type !== 'touch') return cancelDrag(dispatcher);
    this.#pressed.clear();
    await dispatcher.send('other', 'Input.dispatchTouchEvent', { type: 'touchCancel', touchPoints: [] });
  }

  /** The next press is a first click. */
  forgetClick(): void {
    this.#lastClick = undefined;
  }

  #mouseMove(dispatcher: Dispatcher, contact: Contact): Promise<void> {
    const [held] = this.#pressed.keys();
    const button = held === undefined ? 'none' : BUTTONS[held]![0];
    const event = this.#mouseEvent(dispatcher, { type: 'mouseMoved', button }, contact);
    return dispatcher.send(held === undefined ? 'hover' : 'move', 'Input.dispatchMouseEvent', event);
  }

  #countClick(button: number): number {
    const [last, { x, y }, time] = [this.#lastClick, this.inTab, performance.now()];
    const repeated = last?.button === button && time - last.time <= DOUBLE_CLICK_MS;
    this.#lastClick = { button, x, y, time, count: repeated ? last.count + 1 : 1 };
    return this.#lastClick.count;
  }

  #mouseEvent(
    { modifiers }: Dispatcher,
    event: Omit<Protocol.Input.DispatchMouseEventRequest, 'x' | 'y'>,
    contact: Contact,
  ): Protocol.Input.DispatchMouseEventRequest {
    let buttons = 0;
    for (const button of this.#pressed.keys()) buttons |= BUTTONS[button]![1];
    const pointerType = this.type === 'pen' ? 'pen' : 'mouse';
    return { ...event, ...this.#properties(contact), buttons, modifiers, pointerType };
  }

  #touch(dispatcher: Dispatcher, type: 'touchStart' | 'touchMove' | 'touchEnd', contact: Contact): Promise<void> {
    const { width = 1, height = 1 } = contact;
    this.#contact = contact;
    const touchPoints = [{ ...this.#properties(contact), id: this.id, radiusX: width / 2, radiusY: height / 2 }];
    const kind = type === 'touchMove' ? 'move' : 'other';
    return dispatcher.send(kind, 'Input.dispatchTouchEvent', { type, touchPoints, modifiers: dispatcher.modifiers });
  }

  #properties(contact: Contact) {
    const { pressure = 0.5, tangentialPressure, twist } = contact;
    const force = this.#pressed.size > 0 || this.type === 'touch' ? pressure : 0;
    return { ...this.inTab, force, tangentialPressure, twist, ...tiltOf(contact) };
  }
}

/** https://w3c.github.io/pointerevents/#converting-between-tiltx-tilty-and-altitudeangle-azimuthangle */
export function tiltOf({ tiltX, tiltY, altitudeAngle, azimuthAngle }: Contact): Pick<Contact, 'tiltX' | 'tiltY'> {
  if ((tiltX ?? tiltY) !== undefined || (altitudeAngle ?? azimuthAngle) === undefined) return { tiltX, tiltY };
  const [altitude, azimuth] = [altitudeAngle ?? Math.PI / 2, azimuthAngle ?? 0];
  const tilt = (share: number): number =>
    // The cosine of a right angle is not quite zero, which would tip a pen that lies flat.
    Math.abs(share) < 1e-9 ? 0 : Math.round((Math.atan2(share, Math.tan(altitude)) * 180) / Math.PI);
  return { tiltX: tilt(Math.cos(azimuth)), tiltY: tilt(Math.sin(azimuth)) };
}
