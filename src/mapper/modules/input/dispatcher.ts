import { CdpClosedError } from '../../../cdp/errors.ts';
import type { CdpMethod, CdpParams } from '../../../cdp/session.ts';
import type { Navigable } from '../../model/objects.ts';
import { promptClosed, untilPrompt } from '../../model/prompts.ts';

type EventKind = 'typing' | 'hover' | 'press' | 'release' | 'move' | 'other';

/**
 * The kind of event that each kind may follow before the page has handled it. The renderer keeps their order.
 * Other events must wait: they would be merged, or could depend on a change of focus or the start of a drag.
 */
const MAY_FOLLOW: Partial<Record<EventKind, EventKind>> = { typing: 'typing', press: 'hover', release: 'press' };

const MAX_IN_FLIGHT = 128;

/** A move is delivered with the next frame. A tab that has drawn none after this long is in the background. */
const FRAME_PATIENCE_MS = 100;

/** Sends a tab its input events, without a round trip between those that need none. */
export class Dispatcher {
  readonly #modifiers: () => number;
  #inFlight: Promise<unknown>[] = [];
  #lastKind: EventKind | undefined;

  constructor(
    readonly tab: Navigable,
    modifiers: () => number,
  ) {
    this.#modifiers = modifiers;
  }

  /** https://w3c.github.io/webdriver/#dfn-get-the-global-key-state */
  get modifiers(): number {
    return this.#modifiers();
  }

  /** Resolves once the event is sent. `settle` tells how it went. */
  async send<M extends CdpMethod>(kind: EventKind, method: M, ...params: CdpParams<M>): Promise<void> {
    const { tab } = this;
    const follows = MAY_FOLLOW[kind] === this.#lastKind && this.#inFlight.length < MAX_IN_FLIGHT;
    // The browser picks the process for a key when it is sent, by the focus that it last heard of.
    if (!follows || (kind === 'typing' && spansProcesses(tab))) await this.settle();
    // Chromium drops the input of a tab that shows a prompt.
    while (tab.prompt) await promptClosed(tab);
    const handled = tab.target.send(method, ...params).catch((error: unknown) => {
      // An event may close its tab.
      if (!(error instanceof CdpClosedError && error.kind === 'detached')) throw error;
    });
    handled.catch(() => {});
    this.#inFlight.push(handled);
    this.#lastKind = kind;
  }

  /** Resolves once the page has handled all events, or waits for the client to close a prompt. */
  async settle(): Promise<void> {
    const { tab } = this;
    const [events, kind] = [this.#inFlight, this.#lastKind];
    this.#inFlight = [];
    this.#lastKind = undefined;
    if (events.length === 0) return;
    const handled = Promise.all(events);
    if (tab.prompt?.handler === 'ignore') return void handled.catch(() => {});
    // A capture makes a hidden tab draw without showing it. Otherwise Chromium holds the move for five seconds.
    const draw = (): void => tab.target.cdp.post('Page.captureScreenshot', { format: 'jpeg', quality: 0 });
    const cancel = kind === 'hover' || kind === 'move' ? tab.lifetime.setTimeout(draw, FRAME_PATIENCE_MS) : undefined;
    await untilPrompt(tab, handled).finally(cancel);
  }
}

/** Whether the tab has a cross-site frame. */
export function spansProcesses(tab: Navigable): boolean {
  for (const frame of tab.tree()) if (frame.target !== tab.target) return true;
  return false;
}
