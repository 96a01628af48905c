import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { DELIBERATE } from '../../compare/deliberate.js';

const SCENARIOS =
  '^(text|layout|locators|script results|keys|clicks on controls|pointer actions|cookies|bidi remote values|bidi locators)$';

test('a short seeded run finds no difference from chromedriver', async () => {
  const run = promisify(execFile)(process.execPath, ['compare/run.js', '--seed', '1', '--only', SCENARIOS]);
  const { stdout, stderr } = await run.catch((failure) => failure);
  expect(stdout + stderr).toMatch(/: \d{3,} commands compared, 0 differences/);
});

test('each deliberate difference is in the table for users', () => {
  const page = readFileSync('docs/switching.md', 'utf8');
  for (const { what } of DELIBERATE) expect(page).toContain(`| ${what} `);
});
