/** What callers expect of a program that is named `chromedriver`. */
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { findBrowser, resolveProgram } from '../cdp/find.ts';

export const isNamedChromedriver = (program: string): boolean => /(^|[/\\])chromedriver(\.exe)?$/i.test(program);

/** chromedriver shows windows, keeps a session that waits at a breakpoint, and logs next to nothing. */
export function chromedriverDefaults(platform: NodeJS.Platform, env: NodeJS.ProcessEnv): Record<string, unknown> {
  const hasScreen = platform !== 'linux' || Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
  return { headless: !hasScreen, 'idle-timeout': 0, 'log-level': 'warn' };
}

const VERSION_MS = 10_000;

/** Selenium Manager and its kin take a driver only if its version is that of the browser. We fit any. */
export async function chromedriverVersion(browser: string | undefined, ourVersion: string): Promise<string> {
  const program = browser ? resolveProgram(browser) : await findBrowser();
  // On Windows Chrome prints no version, and opens a window instead.
  const asking =
    program && process.platform !== 'win32' && promisify(execFile)(program, ['--version'], { timeout: VERSION_MS });
  const [version = '0.0.0.0'] = /\b\d{1,4}(\.\d{1,6}){3}/.exec(asking ? (await asking).stdout : '') ?? [];
  return `ChromeDriver ${version} (${ourVersion})`;
}
