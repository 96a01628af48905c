import { z } from 'zod';
import { actionSchemas } from '../../bidi/schemas/input.ts';
import { type ActionSequence, InputState } from '../../mapper/index.ts';
import { callInFrame } from '../call.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { prepareOrigin } from '../page/click.page.ts';
import { ELEMENT_KEY, Reference } from '../references.ts';
import type { ClassicSession } from '../session.ts';

const Origin = z
  .object({ [ELEMENT_KEY]: z.string() })
  .transform((origin) => ({ type: 'element' as const, element: { sharedId: origin[ELEMENT_KEY] } }));
const Length = z.number().min(0).max(Number.MAX_SAFE_INTEGER).optional();
const Tilt = z.int().min(-90).max(90).optional();

const { otherSources, pointerActions, pointerSource } = actionSchemas(Origin, {
  width: Length,
  height: Length,
  tiltX: Tilt,
  tiltY: Tilt,
});
const [Pause, , PointerDown, PointerMove] = pointerActions;
const PointerAction = z.discriminatedUnion('type', [
  Pause,
  PointerDown,
  PointerDown.extend({ type: z.literal('pointerUp') }),
  PointerMove,
  z.object({ type: z.literal('pointerCancel') }),
]);
const Actions = z.object({
  actions: z.array(z.discriminatedUnion('type', [...otherSources, pointerSource(PointerAction)])),
});

async function perform(session: ClassicSession, sequences: ActionSequence[]): Promise<void> {
  const { frame } = session;
  const options = {
    // The spec does not scroll, but Selenium's `moveToElement` and `scrollToElement` count on it.
    prepareOrigin: (id: string) => callInFrame(frame, prepareOrigin, new Reference(id)),
    // Selenium gives every move a duration. A pointer that travelled would close the hover menu that it is heading for.
    jumps: true,
    impliesShift: true,
    penHovers: true,
  };
  await session.act(frame, () => InputState.of(frame).perform(frame, sequences, options));
  await session.settle(frame);
}

export const actionEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#perform-actions */
  'POST /actions': withBody(Actions, (session, { actions }) => perform(session, actions)),

  /** https://w3c.github.io/webdriver/#release-actions */
  'DELETE /actions': (session) => session.act(session.frame, () => InputState.of(session.frame).release()),
};
