import type { Protocol } from 'devtools-protocol';
import type { CdpCallMessage } from '../cdp/connection.ts';
import { frameOffset } from '../mapper/model/frame-offset.ts';
import { parseSharedId } from '../mapper/model/nodes.ts';
import type { Navigable, Session } from '../mapper/model/objects.ts';
import { unlessTabFails } from './camera.ts';
import type { Box, Command } from './format.ts';
import type { Recorder } from './recorder.ts';

const ELEMENT_KEY = 'element-6066-11e4-a52e-4f735466cecf';
const MAX_ELEMENTS = 5;

/** The ids of the elements that a command has found, or has typed into. */
function elementsOf({ method }: Command, result: unknown): (string | undefined)[] {
  if (method === 'browsingContext.locateNodes')
    return (result as { nodes: { sharedId?: string }[] }).nodes.map(({ sharedId }) => sharedId);
  if (/^POST .*\/elements?$/.test(method))
    return ([result].flat() as Record<string, string>[]).map((reference) => reference[ELEMENT_KEY]);
  return /^POST \/element\/([^/]+)\/(?:value|clear)$/.exec(method)?.slice(1) ?? [];
}

/** Where a CDP call presses the mouse or a finger. */
function pointOf({ method, params }: CdpCallMessage): { x: number; y: number } | undefined {
  if (method === 'Input.dispatchMouseEvent') {
    const event = params as Protocol.Input.DispatchMouseEventRequest | undefined;
    return event?.type === 'mousePressed' ? event : undefined;
  }
  if (method !== 'Input.dispatchTouchEvent') return undefined;
  const event = params as Partial<Protocol.Input.DispatchTouchEventRequest> | undefined;
  return event?.type === 'touchStart' ? event.touchPoints?.at?.(-1) : undefined;
}

async function boxOf({ target }: Navigable, backendNodeId: number): Promise<Box> {
  // A box model is relative to the root frame of its target.
  const [{ model }, offset] = await Promise.all([
    target.send('DOM.getBoxModel', { backendNodeId }),
    frameOffset(target.navigable!),
  ]);
  const [xs, ys] = [0, 1].map((axis) => model.border.filter((_, index) => index % 2 === axis)) as [number[], number[]];
  const [x, y] = [Math.min(...xs), Math.min(...ys)];
  return { x: x + offset.x, y: y + offset.y, width: Math.max(...xs) - x, height: Math.max(...ys) - y };
}

/** Records where commands click and what they find, to be drawn on the pictures. No command waits for it. */
export class Marks {
  readonly #recorder: Recorder;
  readonly #session: Session;

  constructor(recorder: Recorder, session: Session) {
    this.#recorder = recorder;
    this.#session = session;
    session.browser.connection.observers.add({ call: (call) => this.#called(call) });
  }

  answered(id: number, command: Command, result: unknown): void {
    for (const sharedId of elementsOf(command, result).slice(0, MAX_ELEMENTS)) {
      const node = parseSharedId(sharedId ?? '');
      const frame = node && this.#session.navigables.get(node.context);
      if (frame && frame.documentId === node.documentId)
        this.#add(id, frame.top, () => boxOf(frame, node.backendNodeId));
    }
  }

  #called(call: CdpCallMessage): void {
    const point = pointOf(call);
    const command = point && this.#recorder.currentCommand;
    if (!point || command === undefined) return;
    const tab = this.#session.topLevels().find(({ target }) => target.cdp.id === call.sessionId);
    if (tab) this.#add(command, tab, () => ({ x: point.x, y: point.y, width: 0, height: 0 }));
  }

  #add(command: number, tab: Navigable, measure: () => Box | Promise<Box>): void {
    const [recorder, document] = [this.#recorder, tab.documentId];
    const t = recorder.now;
    const add = async (): Promise<void> => {
      const [box, metrics] = await Promise.all([
        measure(),
        tab.target.send('Page.getLayoutMetrics').catch(unlessTabFails),
      ]);
      const { pageX = 0, pageY = 0 } = (tab.documentId === document && metrics?.cssVisualViewport) || {};
      recorder.add({ type: 'mark', command, ...box, document, scrollX: pageX, scrollY: pageY }, t);
    };
    // An element without a box has no mark.
    recorder.unrecorded(add).catch(unlessTabFails).catch(this.#session.reportError);
  }
}
