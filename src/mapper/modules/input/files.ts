import { resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { BidiError } from '../../../bidi/errors.ts';
import { formatSharedId, resolveNode } from '../../model/nodes.ts';
import type { ObjectGroup } from '../../model/object-groups.ts';
import type { Navigable, Realm, Target } from '../../model/objects.ts';
import { callForObject, callInPage, NodeRef } from '../../model/page-function.ts';
import { untilPrompt } from '../../model/prompts.ts';
import { promptHandler } from '../../model/prompts.ts';
import { effect } from '../../model/settings.ts';
import { inUtilityRealm } from '../../model/window-realms.ts';
import { cancelSelection, inspectInput, selectedFile, selectNoFiles } from './files.page.ts';

/** https://w3c.github.io/webdriver-bidi/#command-input-setFiles */
export function setFiles(frame: Navigable, sharedId: string, paths: string[], append = false): Promise<void> {
  const input = new NodeRef(sharedId);
  const setting = inUtilityRealm(frame, async (realm) => {
    const count = await callInPage(realm, inspectInput, input, paths.length);
    if (typeof count === 'string') {
      const code = count === 'is no element' ? 'no such element' : 'unable to set file input';
      throw new BidiError(code, `The node ${sharedId} ${count}`);
    }
    // An empty path would stand for the server's working folder.
    if (paths.includes('')) throw new BidiError('unable to set file input', 'The path of a file cannot be empty');
    const added = paths.map((path) => resolve(path));
    await Promise.all(added.map((file) => frame.session.options.files.check(file)));
    await realm.objects.use(async (group) => {
      const objectId = await resolveNode(realm, sharedId, group);
      const selected = await Promise.all(
        Array.from({ length: count }, (_, index) => pathOfSelected(realm, group, input, index)),
      );
      const files = append ? [...selected.filter(Boolean), ...added] : added;
      // Chromium reports a change even if there is none, and ignores an empty list.
      if (isDeepStrictEqual(files.toSorted(), selected.toSorted())) await callInPage(realm, cancelSelection, input);
      else if (files.length === 0) await callInPage(realm, selectNoFiles, input);
      else await realm.target.send('DOM.setFileInputFiles', { files, objectId });
    });
  });
  return untilPrompt(frame.top, setting);
}

/** A file that a script has made has an empty path. */
async function pathOfSelected(realm: Realm, group: ObjectGroup, input: NodeRef, index: number): Promise<string> {
  const file = await callForObject(realm, group, selectedFile, input, index);
  return file ? (await realm.target.send('DOM.getFileInfo', { objectId: file.objectId })).path : '';
}

/** Chromium reports only the dialogs that it keeps from opening. */
export const fileDialogs = effect<{ cancel: boolean }>({
  compute(target) {
    const { session, navigable } = target;
    const cancel =
      session.options.bidi && navigable !== undefined && promptHandler(navigable, 'file').action !== 'ignore';
    return cancel || session.events.enabled('input.fileDialogOpened', target) ? { cancel } : undefined;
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
