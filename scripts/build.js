// Bundles src/ into dist/. With --watch it does so again on each change.
import { rm } from 'node:fs/promises';
import { context } from 'esbuild';
import { pageCode } from './page-code.js';

await rm('dist', { recursive: true, force: true });
const bundler = await context({
  // The library, the command line, and the parts that scripts, the benchmark and tests use.
  entryPoints: ['index', 'cli/main', 'cdp/find', 'cdp/switches', 'mapper/mapper'].map((name) => `src/${name}.ts`),
  outdir: 'dist',
  outbase: 'src',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  sourcemap: 'linked',
  sourcesContent: false,
  logLevel: process.argv.includes('--watch') ? 'info' : 'warning',
  plugins: [pageCode],
});

if (process.argv.includes('--watch')) await bundler.watch();
else {
  // esbuild has printed the errors.
  await bundler.rebuild().catch(() => (process.exitCode = 1));
  await bundler.dispose();
}
