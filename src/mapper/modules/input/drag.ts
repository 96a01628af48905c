import { callInPage } from '../../model/page-function.ts';
import { ownRealm } from '../../model/realm.ts';
import { inUtilityRealm } from '../../model/window-realms.ts';
import type { Dispatcher } from './dispatcher.ts';
import { lastDragEvent } from './drag.page.ts';
import { painted } from './geometry.ts';

/** CDP does not tell whether there is an HTML drag, so the tab's documents are asked. They watch from the first time on. */
export async function lastDragEvents(dispatcher: Dispatcher): Promise<(string | undefined)[]> {
  await dispatcher.settle();
  const frames = [...dispatcher.tab.tree()].filter((frame) => ownRealm(frame));
  return Promise.all(
    frames.map((frame) =>
      frame.target.unlessBlocked(inUtilityRealm(frame, (realm) => callInPage(realm, lastDragEvent))),
    ),
  );
}

/** Ends the HTML drag, if there is one. Chromium crashes if it is told to while the drag's start is still under way. */
export async function cancelDrag(dispatcher: Dispatcher): Promise<void> {
  const events = await lastDragEvents(dispatcher);
  if (!events.some((type) => type && type !== 'drop' && type !== 'dragend')) return;
  await painted(dispatcher.tab);
  await dispatcher.send('other', 'Input.cancelDragging');
}
