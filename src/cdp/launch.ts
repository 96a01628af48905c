import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { failWith, Lifetime } from '../common/lifetime.ts';
import { Abilities } from './abilities.ts';
import { attachToBrowser, parseAttachUrl } from './attach.ts';
import type { Browser } from './browser.ts';
import { BrowserProcess } from './browser-process.ts';
import { CdpConnection } from './connection.ts';
import { resolveProgram } from './find.ts';
import { asksForPrivacy, openOffTheRecord, withoutFirstWindow } from './off-the-record.ts';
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
  /** Lets the browser outlive us. It needs `debuggingPort`. */
  detach?: boolean;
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
  const { detach = false } = options;
  // A later run of ours would take the folder of a detached browser for one that was left behind.
  const folder = await (detach ? mkdtemp(join(tmpdir(), 'detached-browser-')) : createTemporaryFolder());
  const userDataDir = resolve(keptProfile || join(folder, 'profile'));
  let child: BrowserProcess | undefined;
  let connection: CdpConnection | undefined;
  let left = false;

  const close = async (): Promise<void> => {
    if (left) return connection?.close();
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
    // A session in a shared browser is off the record anyway.
    const offTheRecord = !options.shared && asksForPrivacy(switches);
    const args = [...(offTheRecord ? withoutFirstWindow(switches) : switches), `--user-data-dir=${userDataDir}`];
    // A browser exits when its pipe closes, so one that is to outlive us has only the port.
    if (!detach) args.push('--remote-debugging-pipe');
    if (options.debuggingPort && givenPort === undefined) args.push('--remote-debugging-port=0');
    args.push(options.shared || offTheRecord ? '--no-startup-window' : 'about:blank');
    const running = new BrowserProcess(program, args, { ...process.env, ...temporaryVariables(folder) }, detach);
    child = running;

    // A port that is taken is never announced, so we wait only for one that the browser picks.
    const address = Number(givenPort) > 0 ? `127.0.0.1:${givenPort}` : running.debuggerAddress;
    const offered = options.debuggingPort && /^\d+$/.test(givenPort ?? '0');
    const connect = async () => {
      connection = detach
        ? await connectToPort(running, options.timeoutMs, owner)
        : new CdpConnection(running.transport);
      const [version, debuggerAddress, offTheRecordContext] = await Promise.all([
        connection.root.send('Browser.getVersion'),
        offered ? address : undefined,
        offTheRecord ? openOffTheRecord(connection.root, switches) : undefined,
      ]);
      return { connection, version, abilities: new Abilities(version.product), debuggerAddress, offTheRecordContext };
    };
    const late = `The browser did not start within ${options.timeoutMs / 1000} s`;
    const started = await owner.within(connect(), options.timeoutMs, failWith(late));
    const leave = (): void => {
      left = true;
      running.unref();
    };
    return { ...started, launched: true, pid: running.pid, userDataDir, close, leave: detach ? leave : undefined };
  } catch (error) {
    child?.kill();
    await close();
    throw new Error(describeFailure((error as Error).message, program, child, keptProfile));
  }
}

async function connectToPort(child: BrowserProcess, timeoutMs: number, owner: Lifetime): Promise<CdpConnection> {
  const exited = child.gone.then((cause) => Promise.reject(new Error(cause)));
  const address = await Promise.race([child.debuggerAddress, exited]);
  return (await attachToBrowser(parseAttachUrl(address), timeoutMs, owner)).connection;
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
