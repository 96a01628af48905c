import type { Navigable } from './objects.ts';

/** Where the viewport of `navigable` begins in the viewport of its tab, in CSS pixels. */
export async function frameOffset(navigable: Navigable): Promise<{ x: number; y: number }> {
  const { parent } = navigable;
  if (!parent) return { x: 0, y: 0 };
  // Box models are relative to the root frame of the target that holds the element.
  const { target } = parent;
  const [box, outer] = await Promise.all([
    target
      .send('DOM.getFrameOwner', { frameId: navigable.id })
      .then(({ backendNodeId }) => target.send('DOM.getBoxModel', { backendNodeId })),
    frameOffset(target.navigable ?? navigable.top),
  ]);
  const [x = 0, y = 0] = box.model.content;
  return { x: outer.x + x, y: outer.y + y };
}
