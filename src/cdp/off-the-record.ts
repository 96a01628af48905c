/**
 * With `--incognito` or `--guest`, Chromium opens its first window in a profile that CDP cannot name: new tabs, cookies,
 * permissions and downloads would go to another one. A browser context of our own is off the record just as that profile
 * is, and has an id. So the browser starts without those switches and without a window, and we open the window there.
 */
import type { CdpSession } from './session.ts';
import { switchName, switchValue } from './switches.ts';

const isPrivateSwitch = (arg: string): boolean => /^--(incognito|guest)(=|$)/.test(arg);
const isPage = (arg: string): boolean => !arg.startsWith('-');

export const asksForPrivacy = (switches: string[]): boolean => switches.some(isPrivateSwitch);

export const withoutFirstWindow = (switches: string[]): string[] =>
  switches.filter((arg) => !isPrivateSwitch(arg) && !isPage(arg) && switchName(arg) !== 'app');

/** Opens the window that `switches` ask for, and returns its browser context. */
export async function openOffTheRecord(root: CdpSession, switches: string[]): Promise<string> {
  const { browserContextId } = await root.send('Target.createBrowserContext', {});
  const has = (name: string): boolean => switchValue(switches, name) !== undefined;
  const windowState =
    has('kiosk') || has('start-fullscreen') ? 'fullscreen' : has('start-maximized') ? 'maximized' : undefined;
  const [url = 'about:blank', ...others] = [switchValue(switches, 'app') || [], switches.filter(isPage)].flat();
  await root.send('Target.createTarget', {
    url,
    browserContextId,
    ...(windowState && { newWindow: true, windowState }),
  });
  for (const other of others)
    await root.send('Target.createTarget', { url: other, browserContextId, background: true });
  return browserContextId;
}
