import { build } from 'esbuild';
import { expect, test } from 'vitest';

test('the server answers /status without loading the mapper or any large package', async () => {
  const entry = 'src/cli/main.ts';
  const options = { bundle: true, write: false, metafile: true, packages: 'external', platform: 'node', format: 'esm' };
  const { metafile } = await build({ ...options, entryPoints: [entry], loader: { '.css': 'text' } });
  const loaded = new Set([entry]);
  for (const file of loaded) {
    for (const { path, kind } of metafile.inputs[file]?.imports ?? [])
      if (kind === 'import-statement') loaded.add(path);
  }
  expect([...loaded].filter((path) => !/^(src\/|node:|package\.json)/.test(path))).toEqual(['yargs-parser']);
  expect([...loaded].filter((path) => /^src\/(mapper\/(model|modules)|trace|dashboard)\//.test(path))).toEqual([]);
});
