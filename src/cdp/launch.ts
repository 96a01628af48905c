import { join, resolve } from 'node:path';
import { failWith, Lifetime } from '../common/lifetime.ts';
import { Abilities } from './abilities.ts';
import type { Browser } from './browser.ts';
import { BrowserProcess } from './browser-process.ts';
import { CdpConnection } from './connection.ts';
import { resolveProgram } from './find.ts';
import { foundProfileLocked, platformSwitches, temporaryVariables } from './platform.ts';
import { mergePreferences, writePreferences } from './preferences.ts';
import { browserSwitches, type SwitchOptions, switchValue } from './switches.ts';
import { createTemporaryFolder, removeFolder } from './temporary-folder.ts';

export interface LaunchOptions extends SwitchOptions {
  program: string;
  prefs: Record<string, unknown>;
  /** For the `Local State` file, which all profiles share. */
  localState?: Record<string, unknown>;
  /** Also open a debugging port on loopback, for clients that speak CDP themselves. */
  debuggingPort: boolean;
  timeoutMs: number;
}

/** Bubbles about passwords and translation would take the focus and the keys from the page. */
const DEFAULT_PREFS = {
  credentials_enable_service: false,
  'profile.password_manager_leak_detection': false,
  'translate.enabled': false,
};

/** How long a browser gets to save a profile that is to be kept. */
const GRACEFUL_EXIT_MS = 5000;

export const NO_SANDBOX = /No usable sandbox|Failed to move to new namespace|SUID sandbox helper/;

/** Gives up, and leaves nothing behind, if `owner` ends before the browser has started. */
export async function launchBrowser(options: LaunchOptions, owner = new Lifetime()): Promise<Browser> {
  const program = resolveProgram(options.program);
  const switches = browserSwitches({ ...options, args: [...platformSwitches(), ...options.args] });
  const keptProfile = switchValue(switches, 'user-data-dir');
  const folder = await createTemporaryFolder();
  const userDataDir = resolve(keptProfile || join(folder, 'profile'));
  let child: BrowserProcess | undefined;
  let connection: CdpConnection | undefined;

  const close = async (): Promise<void> => {
    if (keptProfile && child && connection && !connection.root.closed) {
      connection.root.post('Browser.close');
      await new Lifetime().within(child.gone, GRACEFUL_EXIT_MS, () => {});
    }
    child?.kill();
    connection?.close();
    await child?.gone;
    await removeFolder(folder);
  };

  try {
    const prefs = mergePreferences(mergePreferences({}, keptProfile ? {} : DEFAULT_PREFS), options.prefs);
    const prefsFile = join(userDataDir, switchValue(switches, 'profile-directory') || 'Default', 'Preferences');
    if (Object.keys(prefs).length > 0) await writePreferences(prefsFile, prefs);
    if (options.localState) await writePreferences(join(userDataDir, 'Local State'), options.localState);

    const givenPort = switchValue(switches, 'remote-debugging-port');
    const args = [...switches, `--user-data-dir=${userDataDir}`, '--remote-debugging-pipe'];
    if (options.debuggingPort && givenPort === undefined) args.push('--remote-debugging-port=0');
    const env = { ...process.env, ...temporaryVariables(folder) };
    child = new BrowserProcess(program, [...args, options.shared ? '--no-startup-window' : 'about:blank'], env);
    connection = new CdpConnection(child.transport);

    // A port that is taken is never announced, so we wait only for one that the browser picks.
    const address = Number(givenPort) > 0 ? `127.0.0.1:${givenPort}` : child.debuggerAddress;
    const offered = options.debuggingPort && /^\d+$/.test(givenPort ?? '0');
    const started = Promise.all([connection.root.send('Browser.getVersion'), offered ? address : undefined]);
    const late = `The browser did not start within ${options.timeoutMs / 1000} s`;
    const [version, debuggerAddress] = await owner.within(started, options.timeoutMs, failWith(late));
    const abilities = new Abilities(version.product);
    return { connection, launched: true, version, abilities, debuggerAddress, pid: child.pid, userDataDir, close };
  } catch (error) {
    child?.kill();
    await close();
    throw new Error(describeFailure((error as Error).message, program, child, keptProfile));
  }
}

function describeFailure(cause: string, program: string, child?: BrowserProcess, keptProfile?: string): string {
  const output = child?.output ?? '';
  let advice = '';
  if (NO_SANDBOX.test(output)) {
    advice =
      ' Chromium has no usable sandbox here. Allow user namespaces, or accept running without one: start bidi-mapper with --no-sandbox or BIDI_MAPPER_SANDBOX=false.';
  } else if (keptProfile && foundProfileLocked(cause, output))
    advice = ` The user data directory is already in use: close the browser that has ${keptProfile}, or give each session its own.`;
  const lines = child?.lastLines ? ` Its last lines:\n${child.lastLines}` : '';
  return `${cause} (${program}).${advice}${lines}`;
}
