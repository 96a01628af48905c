import type { Lifetime } from '../common/lifetime.ts';
import type { Navigable } from '../mapper/model/objects.ts';
import { unlessTabFails } from '../trace/camera.ts';
import type { SessionWatch } from '../trace/session-watch.ts';
import type { ViewerInput } from './messages.ts';

/** A page that is stuck handles no input. Beyond this many events, further ones are dropped. */
const MAX_IN_FLIGHT = 128;
/** More than a keyboard and a mouse can hold down. */
const MAX_HELD = 32;

/** A viewer's hold on the mouse and keyboard of a session's tab. */
export class Control {
  readonly #watch: SessionWatch;
  /** For each button and key that is down, the event that lets it go. */
  readonly #held = new Map<string, { tab: Navigable; release: ViewerInput }>();
  #inFlight = 0;

  constructor(
    watch: SessionWatch,
    readonly lifetime: Lifetime,
  ) {
    this.#watch = watch;
    // Whoever reads the trace must know that the test was not alone.
    watch.recorder.add({ type: 'note', text: 'A viewer has taken the mouse and keyboard' });
    lifetime.own(() => {
      for (const { tab, release } of this.#held.values()) this.#dispatch(tab, release);
      if (watch.failed === undefined) watch.recorder.add({ type: 'note', text: 'The viewer has given them back' });
    });
  }

  send(input: ViewerInput): void {
    const { tab } = this.#watch.camera;
    if (!tab || this.#inFlight >= MAX_IN_FLIGHT) return;
    const { type } = input.event;
    const name = input.type === 'key' ? input.event.code : input.event.button;
    if (type === 'keyUp' || type === 'mouseReleased') this.#held.delete(name);
    else if ((type === 'keyDown' || type === 'mousePressed') && this.#held.size < MAX_HELD) {
      const release: ViewerInput =
        input.type === 'key'
          ? { type: 'key', event: { ...input.event, type: 'keyUp', text: undefined, modifiers: 0 } }
          : { type: 'mouse', event: { ...input.event, type: 'mouseReleased', buttons: 0 } };
      this.#held.set(name, { tab, release });
    }
    this.#dispatch(tab, input);
  }

  #dispatch(tab: Navigable, input: ViewerInput): void {
    this.#inFlight++;
    void this.#watch.camera
      .sessionOf(tab)
      .then((cdp) =>
        input.type === 'key'
          ? cdp.send('Input.dispatchKeyEvent', input.event)
          : cdp.send('Input.dispatchMouseEvent', input.event),
      )
      .catch(unlessTabFails)
      .catch(tab.session.reportError)
      .finally(() => this.#inFlight--);
  }
}
