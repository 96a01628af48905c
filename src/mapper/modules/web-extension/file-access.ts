import { readFile, rename, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, unsupportedOperation } from '../../../bidi/errors.ts';
import { isJsonObject, parseJson } from '../../../bidi/json.ts';
import { inHiddenPage } from '../../../cdp/hidden-page.ts';
import { callInTarget, PageError } from '../../model/page-function.ts';
import type { Session } from '../../model/session.ts';
import { denyFileAccess, setDeveloperMode } from './file-access.page.ts';

const MAX_MANIFEST_BYTES = 2 ** 20;
/** Each alternative also ends at the end of the text, so that none is ever tried twice. */
const STRING_OR_COMMENT = /("(?:[^"\\]|\\[^]?)*"?)|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;

/** These give raw CDP, start a program, show the server's screen, or reach the browser's other extensions. */
const PRIVILEGED_PERMISSIONS = ['debugger', 'nativeMessaging', 'downloads.open', 'desktopCapture', 'management'];

function checkPermissions({ permissions, optional_permissions: optional }: Record<string, unknown>): void {
  // Chromium also takes a permission as the one key of an object.
  const names = [permissions, optional].flat().flatMap((each) => (isJsonObject(each) ? Object.keys(each) : each));
  const privileged = PRIVILEGED_PERMISSIONS.find((name) => names.includes(name));
  if (privileged === undefined) return;
  throw unsupportedOperation(`Only a trusted client's extension may have "${privileged}"; see --trust-clients`);
}

async function readManifest(path: string): Promise<Record<string, unknown>> {
  if ((await stat(path)).size > MAX_MANIFEST_BYTES) throw new Error('the manifest is larger than 1 MB');
  const text = (await readFile(path, 'utf8')).replace(STRING_OR_COMMENT, '$1').trim();
  try {
    const manifest = parseJson(text);
    if (isJsonObject(manifest)) return manifest;
  } catch (error) {
    throw new Error(`the manifest is not valid JSON (${messageOf(error)})`, { cause: error });
  }
  throw new Error('the manifest is not a JSON object');
}

function onSettingsPage<T>(
  session: Session,
  pageFunction: (argument: T) => Promise<unknown>,
  argument: T,
): Promise<unknown> {
  return inHiddenPage(session.browser.connection, async (page) => {
    await page.send('Page.navigate', { url: 'chrome://extensions' });
    return callInTarget(page, pageFunction, argument).catch((error: unknown) => {
      if (!(error instanceof PageError)) throw error;
      throw unsupportedOperation('This browser cannot keep an extension from our files; see --trust-clients');
    });
  });
}

/**
 * Chromium lets an unpacked extension read every file, and that can be turned off only once it is installed.
 * So this installs a stand-in with the same id and no code, turns it off, and puts the real manifest back.
 */
export async function withholdFileAccess(session: Session, folder: string, load: () => Promise<string>): Promise<void> {
  const path = join(folder, 'manifest.json');
  const manifest = await readManifest(path);
  checkPermissions(manifest);
  const { key, default_locale } = manifest;
  await writeFile(path, JSON.stringify({ manifest_version: 3, name: 'Stand-in', version: '0', key, default_locale }));
  const id = await load();

  // The change reloads the extension, which without developer mode would leave it disabled.
  const wasOn = await onSettingsPage(session, setDeveloperMode, true);
  if (!wasOn && !session.browser.launched) session.undo.add(() => onSettingsPage(session, setDeveloperMode, false));
  await onSettingsPage(session, denyFileAccess, id);

  // Written from what we read, so that Chromium finds the same key; and renamed, as the reload may be reading it.
  await writeFile(`${path}.new`, JSON.stringify(manifest));
  await rename(`${path}.new`, path);
}
