import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const cacheDir = (): string => join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'bidi-mapper');

/** The newest Chrome for Testing that we have downloaded. */
export async function downloadedBrowser(): Promise<string | undefined> {
  if (!existsSync(cacheDir())) return undefined;
  const { getInstalledBrowsers } = await import('@puppeteer/browsers');
  return (await getInstalledBrowsers({ cacheDir: cacheDir() }))
    .sort((a, b) => b.buildId.localeCompare(a.buildId, 'en', { numeric: true }))
    .map(({ executablePath }) => executablePath)
    .find((path) => existsSync(path));
}

/** Downloads the stable Chrome for Testing, with a progress bar, unless we have it. Returns its path. */
export async function installBrowser(mirror?: string): Promise<string> {
  const { Browser, detectBrowserPlatform, install, resolveBuildId } = await import('@puppeteer/browsers');
  try {
    const platform = detectBrowserPlatform();
    if (!platform) throw new Error(`there is no build for ${process.platform}`);
    const baseUrl = mirror?.replace(/\/$/, '');
    const buildId = baseUrl ? await stableVersionAt(baseUrl) : await resolveBuildId(Browser.CHROME, platform, 'stable');
    const request = { browser: Browser.CHROME, buildId, baseUrl, cacheDir: cacheDir() };
    return (await install({ ...request, downloadProgressCallback: 'default' })).executablePath;
  } catch (error) {
    const cause = (error as Error).message.replace(/\s+/g, ' ');
    throw new Error(`Could not download Chrome for Testing (${cause}). Install Chrome or Chromium, or use --browser.`);
  }
}

async function stableVersionAt(mirror: string): Promise<string> {
  const url = `${mirror}/LATEST_RELEASE_STABLE`;
  const version = (await (await fetch(url)).text()).trim();
  if (!/^\d+(\.\d+)+$/.test(version)) throw new Error(`${url} holds no version`);
  return version;
}
