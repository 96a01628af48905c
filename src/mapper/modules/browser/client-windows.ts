import type { Protocol } from 'devtools-protocol';
import type { Browser } from 'webdriver-bidi-protocol';
import { BidiError } from '../../../bidi/errors.ts';
import type { Navigable, Session } from '../../model/objects.ts';
import { callInPage } from '../../model/page-function.ts';
import { inUtilityRealm } from '../../model/window-realms.ts';
import { hasFocus } from './client-windows.page.ts';

/** A tab that does not answer in this time counts as not focused. */
const FOCUS_PATIENCE_MS = 500;

async function tabsByWindow(session: Session): Promise<Map<string, Navigable[]>> {
  const windows = new Map<string, Navigable[]>();
  for (const tab of session.topLevels()) {
    const id = await tab.clientWindow;
    if (id !== tab.id) windows.set(id, [...(windows.get(id) ?? []), tab]);
  }
  return windows;
}

/** https://w3c.github.io/webdriver-bidi/#get-the-client-window-info */
async function windowInfo(
  session: Session,
  clientWindow: string,
  tabs: Navigable[],
): Promise<Browser.ClientWindowInfo> {
  const focused = tabs.map((tab) => {
    const answer = inUtilityRealm(tab, (realm) => callInPage(realm, hasFocus));
    return tab.target.unlessBlocked(answer, FOCUS_PATIENCE_MS);
  });
  const { bounds } = await session.cdp.send('Browser.getWindowBounds', { windowId: Number(clientWindow) });
  const { left: x = 0, top: y = 0, width = 0, height = 0, windowState: state = 'normal' } = bounds;
  return { clientWindow, state, x, y, width, height, active: (await Promise.all(focused)).includes(true) };
}

/** https://w3c.github.io/webdriver-bidi/#command-browser-getClientWindows */
export async function getClientWindows(session: Session): Promise<Browser.GetClientWindowsResult> {
  const infos = await Promise.allSettled(
    [...(await tabsByWindow(session))].map(([id, tabs]) => windowInfo(session, id, tabs)),
  );
  // A window can close while we ask about it.
  const clientWindows = infos.flatMap((info) => (info.status === 'fulfilled' ? info.value : []));
  // Without a window manager every window believes that it has the focus.
  const active = clientWindows.filter((info) => info.active);
  const lastActivated = await session.activeTab?.clientWindow;
  const winner = active.find(({ clientWindow }) => clientWindow === lastActivated) ?? active.at(-1);
  for (const info of active) info.active = info === winner;
  return { clientWindows };
}

/** https://w3c.github.io/webdriver-bidi/#command-browser-setClientWindowState */
export async function setClientWindowState(
  session: Session,
  params: Browser.SetClientWindowStateParameters,
): Promise<Browser.ClientWindowInfo> {
  const { clientWindow, state } = params;
  const tabs = (await tabsByWindow(session)).get(clientWindow);
  if (!tabs) throw new BidiError('no such client window', `No window has the id ${JSON.stringify(clientWindow)}`);
  const windowId = Number(clientWindow);
  const setBounds = (bounds: Protocol.Browser.Bounds) =>
    session.cdp.send('Browser.setWindowBounds', { windowId, bounds });

  const { windowState: current } = (await session.cdp.send('Browser.getWindowBounds', { windowId })).bounds;
  if (current !== state) {
    // Chromium changes between the other states only by way of the normal one.
    if (current !== 'normal') await setBounds({ windowState: 'normal' });
    if (state !== 'normal') await setBounds({ windowState: state });
  }
  if (params.state === 'normal') {
    const { x: left, y: top, width, height } = params;
    if ((left ?? top ?? width ?? height) !== undefined) await setBounds({ left, top, width, height });
  }
  return windowInfo(session, clientWindow, tabs);
}
