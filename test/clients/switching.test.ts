import { execFile } from 'node:child_process';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { expect, test } from '../support/fixtures.ts';

const page = await readFile(new URL('../../docs/switching.md', import.meta.url), 'utf8');

test.for(['Selenium', 'WebdriverIO', 'Puppeteer'])('the snippet for %s runs', async (client, { mapper, site }) => {
  const [, snippet] = new RegExp(`## ${client}\n[^]*?\`\`\`js\n([^]*?)\`\`\``).exec(page);
  const url = site.page('<title>Example</title>');
  const source = snippet.replace('9515', String(mapper.port)).replace('https://example.com', url);
  const env = { ...process.env, SE_OFFLINE: 'true', SE_AVOID_STATS: 'true' };
  const options = { cwd: import.meta.dirname, env };
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', source], options);
  expect(stdout).toBe('Example\n');
});
