import type { Navigable } from '../../model/navigable.ts';
import type { Session } from '../../model/session.ts';
import { navigationInfo } from './info.ts';

/** https://w3c.github.io/webdriver-bidi/#event-browsingContext-downloadWillBegin */
export function watchDownloads({ cdp, events, navigables }: Session): void {
  const running = new Map<string, { navigable: Navigable; navigation: string | null; url: string }>();

  cdp.on('Browser.downloadWillBegin', ({ frameId, guid, url, suggestedFilename }) => {
    const navigable = navigables.get(frameId);
    if (!navigable) return;
    const navigation = navigable.track({ type: 'download', url })[0]?.navigation ?? null;
    running.set(guid, { navigable, navigation, url });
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
    const { navigable, navigation, url } = download;
    events.emit('browsingContext.downloadEnd', navigable, () => ({
      ...navigationInfo(navigable, navigation, url),
      download: guid,
      ...(state === 'completed' ? { status: 'complete', filepath: filePath ?? null } : { status: 'canceled' }),
    }));
  });
}
