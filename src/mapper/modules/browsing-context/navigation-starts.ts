import type { Session } from '../../model/objects.ts';
import { networkObserved } from '../network/domains.ts';

/**
 * A browser without `Page.frameStartedNavigating` first names a navigation in the event for its request, so there
 * `Network` stays on. A navigation without a request is announced by `navigate`, or else when it commits.
 */
export function watchNavigationRequests(session: Session): void {
  if (session.browser.abilities.has('navigationStartEvent')) return;
  session.settings.store(networkObserved, session, true);
  session.hooks.on('targetAttached', ({ cdp }) => {
    cdp.on('Network.requestWillBeSent', ({ requestId, loaderId, frameId = '', request }) => {
      const navigable = session.navigables.get(frameId);
      if (requestId !== loaderId || !navigable || navigable.navigation.knows(loaderId)) return;
      const url = request.url + (request.urlFragment ?? '');
      navigable.track({ type: 'started', id: loaderId, url, sameDocument: false });
    });
  });
}
