import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startChromium } from '../support/chromium.ts';
import { LOOPBACK_ONLY } from '../support/mapper.ts';
import { freePort, ownMapper, runCli, scratchFolder } from '../support/system.ts';

const doctor = (...args) => runCli(['doctor', '--port', '0', `--browser-arg=${LOOPBACK_ONLY}`, ...args]);
const checksOf = ({ stdout }) => [...stdout.matchAll(/^(?:ok|warn) +(\S+)/gm)].map((match) => match[1]);

test('a healthy machine passes every check, and runs a session', async () => {
  const result = await doctor();
  expect(checksOf(result)).toEqual([
    'port',
    'browser',
    '/dev/shm',
    'launch',
    'sandbox',
    'version',
    'extensions',
    'session',
  ]);
  expect(result.code).toBe(0);
});

test('the attach target is checked, and keeps its tabs', async ({ onTestFinished }) => {
  const chromium = await startChromium();
  onTestFinished(() => chromium.stop());
  expect(checksOf(await doctor('--attach', chromium.httpUrl))).toEqual([
    'port',
    'attach',
    'version',
    'extensions',
    'files',
    'session',
  ]);
  const targets = await (await fetch(`${chromium.httpUrl}/json/list`)).json();
  expect(targets.filter(({ type }) => type === 'page')).toHaveLength(1);
});

test('each failure says how to mend it', async () => {
  const noSandbox = join(await scratchFolder(), 'browser');
  await writeFile(noSandbox, '#!/bin/sh\necho "No usable sandbox!" >&2\n', { mode: 0o755 });
  const { port } = await ownMapper();
  for (const [args, pattern] of [
    [
      ['--port', String(port), '--browser', '/none'],
      /^fail +port .*\n +To mend: .*--port.*\nfail +browser .*\n +To mend: .*install-browser/,
    ],
    [['--browser', noSandbox], /^fail +sandbox [^]*To mend: Allow user namespaces/m],
    [['--attach', `http://127.0.0.1:${await freePort()}`], /^fail +attach .*\n +To mend: .*--remote-debugging-port/m],
  ]) {
    expect(await doctor(...args)).toMatchObject({ code: 1, stdout: expect.stringMatching(pattern) });
  }
});
