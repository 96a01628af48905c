import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { exec } from '../support/system.ts';

const example = fileURLToPath(new URL('../../examples/tour.js', import.meta.url));

test('the example runs, and the README shows its commands and its output', async () => {
  const { stdout } = await exec(process.execPath, [example]);
  expect(stdout).toBe('Hello from the extension\nX-Run is 42\nOnline: false\n');
  const readme = await readFile(new URL('../../README.md', import.meta.url), 'utf8');
  const [, excerpt] = /```js\n(await send\('session.new'[^]*?)```/.exec(readme);
  expect(await readFile(example, 'utf8')).toContain(excerpt);
  expect(readme).toContain(stdout);
});
