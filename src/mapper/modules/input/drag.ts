import { callInPage } from '../../model/page-function.ts';
import { ownRealm } from '../../model/realm.ts';
import { inUtilityRealm } from '../../model/window-realms.ts';
import type { Dispatcher } from './dispatcher.ts';
import { awaitsDragOver } from './drag.page.ts';

/**
 * A target accepts a drop in `dragover`, which a real mouse repeats while it rests. Under CDP the move that
 * enters an element brings none, and CDP does not tell whether there is a drag. So the tab's documents are asked.
 */
export async function dragNeedsAnotherMove(dispatcher: Dispatcher): Promise<boolean> {
  await dispatcher.settle();
  const answers = [...dispatcher.tab.tree()]
    .filter((frame) => ownRealm(frame))
    .map((frame) => {
      const answer = inUtilityRealm(frame, (realm) => callInPage(realm, awaitsDragOver));
      return frame.target.unlessBlocked(answer);
    });
  return (await Promise.all(answers)).includes(true);
}
