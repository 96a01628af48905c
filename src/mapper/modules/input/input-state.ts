import { randomUUID } from 'node:crypto';
import { invalidArgument } from '../../../bidi/errors.ts';
import { Queue } from '../../../common/queue.ts';
import type { Navigable } from '../../model/objects.ts';
import { untilPrompt } from '../../model/prompts.ts';
import type { Action, ActionSequence, Point } from './actions.ts';
import { Dispatcher } from './dispatcher.ts';
import { cancelDrag } from './drag.ts';
import { Geometry, type GeometryOptions, painted } from './geometry.ts';
import { Keyboard } from './keyboard.ts';
import { keyFor, MODIFIERS } from './keys.ts';
import { Pointer } from './pointer.ts';

/** How often an action with a duration sends an event. */
const STEP_MS = 16;

/** A wheel has no state, and neither has a source that only pauses. */
type Source = Keyboard | Pointer | 'wheel' | 'none';

/** Sends the events that take an action with a duration up to `share`, from 0 to 1, of its way. */
type Progress = (share: number) => Promise<void>;

export interface PerformOptions extends GeometryOptions {
  /** A move or scroll is one event at the start of its duration. */
  jumps?: boolean;
  /** The events of a character such as `A` report Shift, although that key is not down. */
  impliesShift?: boolean;
  /** A pen that is not down sends its moves. The Web Platform Tests want that in classic, and not in BiDi. */
  penHovers?: boolean;
}

const states = new WeakMap<Navigable, InputState>();

/** https://w3c.github.io/webdriver/#dfn-input-state */
export class InputState {
  readonly #tab: Navigable;
  readonly #dispatcher: Dispatcher;
  readonly #sources = new Map<string, Source>();
  /** The spec's input cancel list, without what has been released since. */
  readonly #held = new Map<string, () => Promise<void>>();
  readonly #commands = new Queue();

  private constructor(tab: Navigable) {
    this.#tab = tab;
    this.#dispatcher = new Dispatcher(tab, () => {
      let modifiers = 0;
      for (const source of this.#sources.values()) if (source instanceof Keyboard) modifiers |= source.modifiers;
      return modifiers;
    });
  }

  static of({ top }: Navigable): InputState {
    if (!states.has(top)) states.set(top, new InputState(top));
    return states.get(top)!;
  }

  /** https://w3c.github.io/webdriver/#dfn-dispatch-actions */
  perform(frame: Navigable, sequences: ActionSequence[], options: PerformOptions = {}): Promise<void> {
    return this.#inTurn(() => this.#dispatch(frame, sequences, options));
  }

  /** Clicks or taps a point of the tab's viewport, with a pointer of its own. */
  click(point: Point, type: 'mouse' | 'touch'): Promise<void> {
    const dispatcher = this.#dispatcher;
    return this.#inTurn(async () => {
      const pointer = new Pointer(type, this.#sources.size);
      await pointer.move(dispatcher, point, {});
      await pointer.down(dispatcher, 0, {});
      await pointer.up(dispatcher, 0);
      if (type === 'touch') await this.#composited(this.#tab);
    });
  }

  /** Performs key actions that release all they press, with a keyboard of their own. Each is made only when it is due. */
  type(actions: Iterable<Action>): Promise<void> {
    return this.#inTurn(async () => {
      // As under chromedriver, a shortcut has a `keypress` too. Off Linux, Chromium may insert its letter.
      const keyboard = new Keyboard(process.platform === 'linux');
      const [id, geometry] = [randomUUID(), new Geometry(this.#tab, {})];
      this.#sources.set(id, keyboard);
      try {
        for (const action of actions) {
          if (this.#tab.lifetime.reason) throw this.#tab.lifetime.reason;
          await this.#begin(id, keyboard, action, geometry, {});
        }
      } finally {
        this.#sources.delete(id);
      }
    });
  }

  /** https://w3c.github.io/webdriver/#release-actions */
  release(): Promise<void> {
    return this.#inTurn(async () => {
      for (const undo of [...this.#held.values()].reverse()) await undo();
      this.#held.clear();
      this.#sources.clear();
    });
  }

  /** The reply does not wait for a prompt that an action opens. The actions after it do. */
  #inTurn(work: () => Promise<void>): Promise<void> {
    // An event may close its tab, which is no failure of the command. So the session owns the wait.
    const done = this.#commands.run(this.#tab.session.lifetime, () => work().finally(() => this.#dispatcher.settle()));
    return untilPrompt(this.#tab, done);
  }

  async #dispatch(frame: Navigable, sequences: ActionSequence[], options: PerformOptions): Promise<void> {
    const geometry = new Geometry(frame, options);
    // Clients count on the clicks of two commands being no double click, however quickly they follow each other.
    for (const pointer of this.#pointers()) pointer.forgetClick();
    const sources = sequences.map((sequence) => this.#sourceFor(sequence));
    const ticks = sequences.reduce((most, { actions }) => Math.max(most, actions.length), 0);
    for (let tick = 0; tick < ticks; tick++) {
      if (frame.lifetime.reason) throw frame.lifetime.reason;
      const actions = sequences.map((sequence) => sequence.actions[tick]);
      const tickDuration = actions.reduce((longest, action) => Math.max(longest, durationOf(action) ?? 0), 0);
      const gradual: { progress: Progress; duration: number }[] = [];
      for (const [index, action] of actions.entries()) {
        const progress =
          action && (await this.#begin(sequences[index]!.id, sources[index]!, action, geometry, options));
        const duration = durationOf(action) ?? tickDuration;
        if (progress && duration > 0 && !options.jumps) gradual.push({ progress, duration });
        else if (progress) await progress(1);
      }
      if (tickDuration > 0) await this.#spendTick(tickDuration, gradual);
    }
    const composited = (source: Source): boolean =>
      source === 'wheel' || (source instanceof Pointer && source.type === 'touch');
    if (sequences.some(({ actions }, i) => composited(sources[i]!) && actions.some(({ type }) => type !== 'pause'))) {
      await this.#composited(frame);
    }
  }

  /** The compositor acknowledges a wheel or a finger before the page has seen it, or the scrolling or click that it causes. */
  async #composited(frame: Navigable): Promise<void> {
    await this.#dispatcher.settle();
    await painted(frame);
  }

  #pointers(): Pointer[] {
    return [...this.#sources.values()].filter((source) => source instanceof Pointer);
  }

  async #spendTick(tickDuration: number, gradual: { progress: Progress; duration: number }[]): Promise<void> {
    await this.#dispatcher.settle();
    const start = performance.now();
    for (let elapsed = 0; elapsed < tickDuration;) {
      const step = Math.min(gradual.length > 0 ? STEP_MS : Infinity, tickDuration - (performance.now() - start));
      await this.#tab.renderer.sleep(Math.max(Math.ceil(step), 0));
      elapsed = performance.now() - start;
      for (const { progress, duration } of gradual) await progress(Math.min(elapsed / duration, 1));
      gradual = gradual.filter(({ duration }) => duration > elapsed);
    }
  }

  /** Dispatches an action that takes no time, or prepares one that may. */
  async #begin(
    id: string,
    source: Source,
    action: Action,
    geometry: Geometry,
    options: PerformOptions,
  ): Promise<Progress | undefined> {
    const dispatcher = this.#dispatcher;
    if (action.type === 'scroll') {
      await dispatcher.settle();
      return scrolling(dispatcher, (await geometry.locate(action, { x: 0, y: 0 })).inTab, action);
    }
    if (source instanceof Keyboard && (action.type === 'keyDown' || action.type === 'keyUp')) {
      const key = keyFor(action.value);
      const implied = options.impliesShift && key.needsShift ? MODIFIERS.Shift : 0;
      const down = action.type === 'keyDown' && (() => source.down(dispatcher, key, implied));
      // The system, not the page, ends a drag on Escape.
      if (down && key.key === 'Escape' && this.#pointers().some(({ dragged }) => dragged)) await cancelDrag(dispatcher);
      await this.#change(`${key.key} ${id}`, () => source.up(dispatcher, key, implied), down);
    } else if (source instanceof Pointer && (action.type === 'pointerDown' || action.type === 'pointerUp')) {
      const down = action.type === 'pointerDown' && (() => source.down(dispatcher, action.button, action));
      await this.#change(`${action.button} ${id}`, () => source.up(dispatcher, action.button), down);
    } else if (source instanceof Pointer && action.type === 'pointerCancel') await source.cancel(dispatcher);
    else if (source instanceof Pointer && action.type === 'pointerMove') {
      await dispatcher.settle();
      const from = source.inTab;
      const { position, inTab: to } = await geometry.locate(action, source.position);
      source.position = position;
      const along = (axis: keyof Point, share: number): number => from[axis] + (to[axis] - from[axis]) * share;
      return (share) =>
        source.move(
          dispatcher,
          share === 1 ? to : { x: along('x', share), y: along('y', share) },
          action,
          options.penHovers,
        );
    }
    return undefined;
  }

  /** Presses a key or a button if `down` is given, and otherwise releases it. */
  #change(name: string, up: () => Promise<void>, down: false | (() => Promise<void>)): Promise<void> {
    this.#held.delete(name);
    if (down) this.#held.set(name, up);
    return down ? down() : up();
  }

  /** https://w3c.github.io/webdriver/#dfn-get-or-create-an-input-source */
  #sourceFor({ id, type, parameters }: ActionSequence): Source {
    const wanted = type === 'pointer' ? (parameters?.pointerType ?? 'mouse') : type;
    let source = this.#sources.get(id);
    if (!source) {
      if (wanted === 'none' || wanted === 'wheel') source = wanted;
      else source = wanted === 'key' ? new Keyboard() : new Pointer(wanted, this.#sources.size);
      this.#sources.set(id, source);
    }
    const actual = source instanceof Keyboard ? 'key' : source instanceof Pointer ? source.type : source;
    if (actual !== wanted) {
      throw invalidArgument(`The input source ${JSON.stringify(id)} is of type ${actual}, not ${wanted}`);
    }
    return source;
  }
}

const durationOf = (action: Action | undefined): number | undefined =>
  action && 'duration' in action ? action.duration : undefined;

/** https://w3c.github.io/webdriver/#dfn-perform-a-scroll */
function scrolling(dispatcher: Dispatcher, point: Point, total: { deltaX: number; deltaY: number }): Progress {
  let [doneX, doneY] = [0, 0];
  return async (share) => {
    const [deltaX, deltaY] = [Math.round(total.deltaX * share) - doneX, Math.round(total.deltaY * share) - doneY];
    if (deltaX === 0 && deltaY === 0) return;
    [doneX, doneY] = [doneX + deltaX, doneY + deltaY];
    const { modifiers } = dispatcher;
    await dispatcher.send('move', 'Input.dispatchMouseEvent', {
      type: 'mouseWheel',
      ...point,
      deltaX,
      deltaY,
      modifiers,
    });
  };
}
