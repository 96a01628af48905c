import { isJsonObject } from '../bidi/json.ts';
import { ClassicSession, startExtras } from '../classic/index.ts';
import type { Mapper } from '../mapper/mapper.ts';
import { emulateDevice } from '../mapper/modules/emulation/device.ts';
import type { Capabilities } from './capabilities.ts';

/** Does what the capabilities ask of a running browser, for `POST /session` and `session.new` alike. */
export async function applyCapabilities(mapper: Mapper, requested: Capabilities): Promise<void> {
  const { extensions = [], mobileEmulation = {} } = requested['goog:chromeOptions'] ?? {};
  for (const value of extensions) {
    await mapper.run('webExtension.install', { extensionData: { type: 'base64', value } });
  }
  const { deviceName, deviceMetrics, clientHints } = mobileEmulation;
  // The list of devices has `%s` for the browser's version.
  const version = `${mapper.session.browser.abilities.major}.0.0.0`;
  const userAgent = deviceName ? mobileEmulation.userAgent?.replace('%s', version) : mobileEmulation.userAgent;
  if (deviceMetrics) await emulateDevice(mapper.session, deviceMetrics);
  if (userAgent) await mapper.run('emulation.setUserAgentOverride', { userAgent });
  if (clientHints) await mapper.run('userAgentClientHints.setClientHintsOverride', { clientHints });
}

/** Gives a session that was made over HTTP its classic side. */
export async function startClassic(
  mapper: Mapper,
  requested: Capabilities,
  endSession: () => Promise<unknown>,
): Promise<ClassicSession> {
  const chrome = requested['goog:chromeOptions'] ?? {};
  const options = {
    timeouts: requested.timeouts,
    pageLoadStrategy: requested.pageLoadStrategy,
    strictFileInteractability: requested.strictFileInteractability,
    touch: chrome.mobileEmulation?.deviceMetrics?.touch ?? false,
    endSession,
  };
  const classic = new ClassicSession(mapper, options);
  await startExtras(classic, {
    loggingPrefs: requested['goog:loggingPrefs'] ?? {},
    perfLoggingPrefs: chrome.perfLoggingPrefs ?? {},
    devToolsEventsToLog: chrome.devToolsEventsToLog ?? [],
    // A Grid node that manages downloads names its own folder, and answers `se/files` itself.
    manageDownloads: requested['se:downloadsEnabled'] === true && !namesDownloadFolder(chrome.prefs),
  });
  return classic;
}

function namesDownloadFolder(prefs: Record<string, unknown> = {}): boolean {
  const nested = isJsonObject(prefs.download) ? prefs.download.default_directory : undefined;
  return (prefs['download.default_directory'] ?? nested) !== undefined;
}
