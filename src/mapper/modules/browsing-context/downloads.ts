import type { Navigable, Session } from '../../model/objects.ts';
import { downloadPathFor } from '../browser/download-behavior.ts';
import { navigationInfo } from './info.ts';

/** https://w3c.github.io/webdriver-bidi/#event-browsingContext-downloadWillBegin */
export function watchDownloads(session: Session): void {
  const { cdp, events, navigables } = session;
  const running = new Map<string, { navigable: Navigable; navigation: string | null; url: string; path?: string }>();

  cdp.on('Browser.downloadWillBegin', ({ frameId, guid, url, suggestedFilename }) => {
    const navigable = navigables.get(frameId);
    if (!navigable) return;
    const navigation = navigable.track({ type: 'download', url })[0]?.navigation ?? null;
    const path = downloadPathFor(session, navigable.userContext, suggestedFilename);
    running.set(guid, { navigable, navigation, url, path });
    events.emit('browsingContext.downloadWillBegin', navigable, () => ({
      ...navigationInfo(navigable, navigation, url),
      download: guid,
      suggestedFilename,
    }));
  });

  cdp.on('Browser.downloadProgress', ({ guid, state, filePath }) => {
    const download = running.get(guid);
    if (!download || state === 'inProgress') return;
    running.delete(guid);
    const { navigable, navigation, url, path } = download;
    events.emit('browsingContext.downloadEnd', navigable, () => ({
      ...navigationInfo(navigable, navigation, url),
      download: guid,
      ...(state === 'completed' ? { status: 'complete', filepath: filePath ?? path ?? null } : { status: 'canceled' }),
    }));
  });
}
