import { execFile } from 'node:child_process';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { buildFor } from '../../src/cdp/download/builds.ts';
import { channelCandidates, placesOf } from '../../src/cdp/find.ts';
import * as platform from '../../src/cdp/platform.ts';
import { browserSwitches } from '../../src/cdp/switches.ts';
import { versionOfProgram } from '../../src/cdp/versions.ts';
import { scratchFolder } from '../support/system.ts';

vi.mock('node:child_process', () => ({ execFile: vi.fn((...args) => args.at(-1)(null)) }));
afterEach(() => void vi.resetAllMocks().restoreAllMocks());

const running = () => ({ pid: 42, exitCode: null, signalCode: null, kill: vi.fn() });
const commands = () => execFile.mock.calls.map(([program, args]) => [program, ...args].join(' '));

test.each([
  ['linux', 'chromium', '/a::/b', ['/a/chromium', '/b/chromium']],
  ['linux', './chromium', '/a', ['./chromium']],
  ['darwin', '/Applications/Google Chrome.app/', '', ['/Applications/Google Chrome.app/Contents/MacOS/Google Chrome']],
  ['win32', 'chrome', 'C:\\a;"D:\\b c"', ['C:\\a\\chrome.exe', 'D:\\b c\\chrome.exe']],
  ['win32', 'C:\\a\\CHROME.EXE', 'D:\\', ['C:\\a\\CHROME.EXE']],
])('on %s, %s is looked for in its places', (system, name, PATH, places) => {
  expect(placesOf(name, system, { PATH })).toEqual(places);
});

test.each([
  ['linux', 'dev', '/bin/google-chrome-unstable'],
  ['darwin', 'beta', '/Applications/Google Chrome Beta.app/Contents/MacOS/Google Chrome Beta'],
  ['win32', 'canary', 'C:\\Me\\Google\\Chrome SxS\\Application\\chrome.exe'],
])('on %s, the %s channel has its own place', (system, channel, place) => {
  expect(channelCandidates(channel, system, { PATH: '/bin', LOCALAPPDATA: 'C:\\Me' })[0]).toBe(place);
});

test.each([
  ['linux', 'arm64', 'chrome-linux-arm64/chrome'],
  ['darwin', 'arm64', 'chrome-mac-arm64/Google Chrome for Testing.app/Contents/MacOS/Google Chrome for Testing'],
  ['win32', 'arm64', 'chrome-win64/chrome.exe'],
  ['linux', 's390x', undefined],
])('%s on %s downloads %s', (system, processor, program) => {
  expect(buildFor(system, processor)?.program.join('/')).toBe(program);
});

test('on Windows a version is read from the folder, and the browser is not run', async () => {
  const folder = await scratchFolder();
  await Promise.all(['131.0.6778.99', '131.0.6778.204'].map((name) => mkdir(join(folder, name))));
  await writeFile(join(folder, 'chrome.exe'), '');
  expect([await versionOfProgram(join(folder, 'chrome.exe'), 'win32'), commands()]).toEqual(['131.0.6778.99', []]);
});

test('temporary files go where each system looks, unless a socket there would have too long a path', () => {
  const [short, long] = ['/t', `/${'é'.repeat(30)}`];
  expect(platform.temporaryVariables(short, 'linux')).toEqual({ TMPDIR: short });
  expect(platform.temporaryVariables(short, 'darwin')).toEqual({ TMPDIR: short, MAC_CHROMIUM_TMPDIR: short });
  expect(platform.temporaryVariables(long, 'darwin')).toEqual({});
  expect(platform.temporaryVariables(long, 'win32')).toEqual({ TEMP: long, TMP: long });
});

test('a system’s own switches join the others', () => {
  const on = (system) => browserSwitches({ args: platform.platformSwitches(system), excludeSwitches: [] }).join(' ');
  expect(on('darwin')).toMatch(/--disable-features=Translate,\S*MacAppCodeSignClone/);
  expect(on('win32')).toContain('--do-not-de-elevate');
  expect(on('linux')).not.toMatch(/MacApp|elevate/);
});

test('on Linux and macOS one signal ends the group, which may be empty', () => {
  const kill = vi.spyOn(process, 'kill');
  const failWith = (code) => () => {
    throw Object.assign(new Error(code), { code });
  };
  for (const code of ['ESRCH', 'EPERM']) {
    kill.mockImplementation(failWith(code));
    platform.killTree(running(), 'darwin');
    expect(kill).toHaveBeenLastCalledWith(-42, 'SIGKILL');
  }
  kill.mockImplementation(failWith('EINVAL'));
  expect(() => platform.killTree(running(), 'linux')).toThrow('EINVAL');
});

test('on Windows taskkill ends the tree, and is never given the id of a browser that has exited', () => {
  const [child, stubborn] = [running(), running()];
  platform.killTree({ ...child, exitCode: 0 }, 'win32');
  platform.killTree(child, 'win32');
  expect([commands(), child.kill.mock.calls]).toEqual([['taskkill /pid 42 /T /F'], []]);
  execFile.mockImplementationOnce((...args) => args.at(-1)(new Error('No taskkill')));
  platform.killTree(stubborn, 'win32');
  expect(stubborn.kill).toHaveBeenCalled();
});

test('only on Windows is a download opened to the sandbox', async () => {
  for (const system of ['darwin', 'win32']) await platform.openToSandbox('C:\\x', system);
  expect(commands()).toEqual(['icacls C:\\x /grant *S-1-15-2-1:(OI)(CI)(RX) *S-1-15-2-2:(OI)(CI)(RX)']);
});

test.each([
  ['The browser exited with code 21', '', true],
  ['The browser exited with code 0', '', true],
  ['The browser exited on SIGABRT', 'Failed to create a ProcessSingleton for your profile directory', true],
  ['The browser exited with code 210', '', false],
])('%s %s: the profile is locked: %s', (cause, output, locked) => {
  expect(platform.foundProfileLocked(cause, output)).toBe(locked);
});
