import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { smallSharedMemory } from '../../src/cdp/switches.ts';
import { can, missing } from '../support/abilities.ts';
import { startChromium } from '../support/chromium.ts';
import { LOOPBACK_ONLY } from '../support/mapper.ts';
import { freePort, ownMapper, postSession, runCli, scratchFolder } from '../support/system.ts';

const doctor = (...args) => runCli(['doctor', '--port', '0', `--browser-arg=${LOOPBACK_ONLY}`, ...args]);
/** The status of each check, in the order printed. */
const findingsOf = ({ stdout }) =>
  [...stdout.matchAll(/^(ok|warn|fail) +(\S+)/gm)].map(([, status, check]) => `${check} ${status}`);
const warnIf = (check, condition) => `${check} ${condition ? 'warn' : 'ok'}`;
const ABOUT_THE_BROWSER = [
  'version ok',
  warnIf('extensions', !can('extensions')),
  ...(missing.some((name) => name !== 'extensions') ? ['abilities warn'] : []),
];

test('a healthy machine passes every check, and runs a session', async () => {
  const result = await doctor();
  expect(findingsOf(result)).toEqual([
    'port ok',
    'browser ok',
    warnIf('/dev/shm', smallSharedMemory() !== undefined),
    'launch ok',
    warnIf('sandbox', process.getuid?.() === 0 || process.env.BIDI_MAPPER_SANDBOX === 'false'),
    ...ABOUT_THE_BROWSER,
    'session ok',
  ]);
  expect(result.code).toBe(0);
});

/** A program that gives these results, by method, and refuses all other calls as unknown. */
async function standIn(results) {
  const program = join(await scratchFolder(), 'browser');
  const source = `#!${process.execPath}
    const fs = require('node:fs');
    console.error('DevTools listening on ws://127.0.0.1:0/');
    fs.createReadStream('', { fd: 3, encoding: 'utf8' }).on('data', (text) => {
      for (const { id, method } of text.split('\\0').filter(Boolean).map((call) => JSON.parse(call))) {
        const result = ${JSON.stringify(results)}[method];
        fs.writeSync(4, JSON.stringify(result ? { id, result } : { id, error: { code: -32601, message: '' } }) + '\\0');
      }
    });`;
  await writeFile(program, source, { mode: 0o755 });
  return program;
}

test('an old browser gets a warning and a list of what it cannot do, and is still tried', async () => {
  const program = await standIn({ 'Browser.getVersion': { product: 'HeadlessChrome/120.0.1.2' } });
  const { stdout, stderr, code } = await doctor('--browser', program);
  expect(stdout).toMatch(/^warn +version +HeadlessChrome\/120.0.1.2 is older than Chrome 131/m);
  expect(stdout).toMatch(/^warn +extensions +This browser cannot install extensions/m);
  expect(stdout).toMatch(/^warn +abilities [^]*Recording a screencast needs Chrome 151 or later/m);
  expect(stdout).not.toContain('Going offline');
  expect(stdout).toMatch(/^fail +session +session.new: .*(Target|Browser)\./m);
  expect([code, stderr]).toEqual([1, expect.not.stringContaining('Unexpected error')]);

  const mapper = await ownMapper(['--browser', program]);
  await postSession(mapper);
  await mapper.printed('The browser is older than Chrome 131');
});

test('the attach target is checked, and keeps its tabs', async ({ onTestFinished }) => {
  const chromium = await startChromium();
  onTestFinished(() => chromium.stop());
  expect(findingsOf(await doctor('--attach', chromium.httpUrl))).toEqual([
    'port ok',
    'attach ok',
    ...ABOUT_THE_BROWSER,
    'files ok',
    'session ok',
  ]);
  // The browser answers a request to close a page before that page has gone.
  const targets = async () => (await fetch(`${chromium.httpUrl}/json/list`)).json();
  await expect
    .poll(async () => (await targets()).filter(({ type }) => type === 'page'), { timeout: 20_000 })
    .toHaveLength(1);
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
