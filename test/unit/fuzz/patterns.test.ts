import { readdirSync, readFileSync } from 'node:fs';
import { tokenizer } from 'acorn';
import { transformSync } from 'esbuild';
import { analyse } from 'scslre';
import { expect, test } from 'vitest';

const src = new URL('../../../src/', import.meta.url);

/** The regular expressions that are written as literals in a file. */
function patternsIn(file) {
  const { code } = transformSync(readFileSync(new URL(file, src), 'utf8'), { loader: 'ts' });
  const tokens: any[] = [...tokenizer(code, { ecmaVersion: 'latest', sourceType: 'module' })];
  return tokens.filter(({ type }) => type.label === 'regexp').map(({ value }) => value.value as RegExp);
}

// Code for the page is left out: it can hold up only its own tab.
test('no pattern of the server backtracks more than linearly', () => {
  const files = readdirSync(src, { recursive: true, encoding: 'utf8' }).filter((file) =>
    /(?<!\.page|\.d)\.ts$/.test(file),
  );
  const patterns = files.flatMap((file) => patternsIn(file).map((pattern) => ({ file, pattern })));
  expect(patterns.length).toBeGreaterThan(50);
  const slow = patterns.flatMap(({ file, pattern }) =>
    analyse(pattern, { maxReports: 1, assumeRejectingSuffix: false }).reports.map(
      ({ character }) => `${file}: ${pattern} on many of ${JSON.stringify(character.pick)}`,
    ),
  );
  expect(slow).toEqual([]);
});
