import { resolve } from 'node:path';
import { BidiError } from '../../../bidi/errors.ts';
import type { Navigable } from '../../model/navigable.ts';
import { formatSharedId, resolveNode } from '../../model/nodes.ts';
import { callInPage, NodeRef } from '../../model/page-function.ts';
import { effect } from '../../model/settings.ts';
import type { Target } from '../../model/target.ts';
import { inUtilityRealm } from '../../model/window-realms.ts';
import { promptHandler } from '../browsing-context/prompts.ts';
import { untilPrompt } from './dispatcher.ts';
import { refusal, selectNoFiles } from './files.page.ts';

/** https://w3c.github.io/webdriver-bidi/#command-input-setFiles */
export function setFiles(frame: Navigable, sharedId: string, paths: string[]): Promise<void> {
  const input = new NodeRef(sharedId);
  const setting = inUtilityRealm(frame, async (realm) => {
    const reason = await callInPage(realm, refusal, input, paths.length);
    if (reason !== undefined) {
      const code = reason === 'is no element' ? 'no such element' : 'unable to set file input';
      throw new BidiError(code, `The node ${sharedId} ${reason}`);
    }
    // Chromium ignores an empty list.
    if (paths.length === 0) return callInPage(realm, selectNoFiles, input);
    const files = paths.map((path) => resolve(path));
    await Promise.all(files.map((file) => frame.session.options.files.check(file)));
    await realm.objects.use(async (group) => {
      await realm.target.send('DOM.setFileInputFiles', { files, objectId: await resolveNode(realm, sharedId, group) });
    });
  });
  return untilPrompt(frame.top, setting);
}

/** Chromium reports only the dialogs that it keeps from opening. */
export const fileDialogs = effect<{ cancel: boolean }>({
  compute(target) {
    const cancel = target.navigable !== undefined && promptHandler(target.navigable, 'file') !== 'ignore';
    return cancel || target.session.events.enabled('input.fileDialogOpened', target) ? { cancel } : undefined;
  },
  apply: (target, value) => target.send('Page.setInterceptFileChooserDialog', { enabled: Boolean(value), ...value }),
});

/** https://w3c.github.io/webdriver-bidi/#event-input-fileDialogOpened */
export function watchFileDialogs({ cdp, session }: Target): void {
  cdp.on('Page.fileChooserOpened', ({ frameId, mode, backendNodeId }) => {
    const frame = session.navigables.get(frameId);
    if (!frame) return;
    const { id: context, documentId } = frame;
    session.events.emit('input.fileDialogOpened', frame, () => ({
      context,
      userContext: frame.userContext.id,
      multiple: mode === 'selectMultiple',
      element: backendNodeId ? { sharedId: formatSharedId({ context, documentId, backendNodeId }) } : undefined,
    }));
  });
}
