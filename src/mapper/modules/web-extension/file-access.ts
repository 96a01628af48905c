import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { unsupportedOperation } from '../../../bidi/errors.ts';
import { isJsonObject } from '../../../bidi/json.ts';
import type { Session } from '../../model/objects.ts';
import { PageError } from '../../model/page-function.ts';
import { readManifest } from './manifest.ts';
import { DeveloperMode, onSettingsPage } from './settings-page.ts';
import { denyFileAccess } from './settings.page.ts';

/** These give raw CDP, start a program, show the server's screen, or reach the browser's other extensions. */
const PRIVILEGED_PERMISSIONS = ['debugger', 'nativeMessaging', 'downloads.open', 'desktopCapture', 'management'];

function checkPermissions({ permissions, optional_permissions: optional }: Record<string, unknown>): void {
  // Chromium also takes a permission as the one key of an object.
  const names = [permissions, optional].flat().flatMap((each) => (isJsonObject(each) ? Object.keys(each) : each));
  const privileged = PRIVILEGED_PERMISSIONS.find((name) => names.includes(name));
  if (privileged === undefined) return;
  throw unsupportedOperation(`Only a trusted client's extension may have "${privileged}"; see --trust-clients`);
}

/**
 * Chromium lets an unpacked extension read every file, and that can be turned off only once it is installed.
 * So this installs a stand-in with the same id and no code, turns it off, and puts the real manifest back.
 */
export async function withholdFileAccess(session: Session, folder: string, load: () => Promise<string>): Promise<void> {
  const path = join(folder, 'manifest.json');
  const manifest = await readManifest(folder);
  checkPermissions(manifest);
  const { key, default_locale } = manifest;
  await writeFile(path, JSON.stringify({ manifest_version: 3, name: 'Stand-in', version: '0', key, default_locale }));
  const id = await load();

  try {
    // The change reloads the extension.
    await session.state(DeveloperMode).turnOn();
    await onSettingsPage(session, denyFileAccess, id);
  } catch (error) {
    if (!(error instanceof PageError)) throw error;
    throw unsupportedOperation('This browser cannot keep an extension from our files; see --trust-clients');
  }

  // Written from what we read, so that Chromium finds the same key; and renamed, as the reload may be reading it.
  await writeFile(`${path}.new`, JSON.stringify(manifest));
  await rename(`${path}.new`, path);
}
