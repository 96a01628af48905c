// Bundles src/ into dist/. With --watch it does so again on each change.
import { execFileSync } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { context } from 'esbuild';
import { bundleCli } from './bundle-cli.js';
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
  plugins: [
    pageCode,
    { name: 'cli', setup: (plugin) => plugin.onEnd(({ errors }) => (errors.length > 0 ? undefined : bundleCli())) },
  ],
});

if (process.argv.includes('--watch')) await bundler.watch();
else {
  // esbuild has printed the errors.
  await bundler.rebuild().catch(() => (process.exitCode = 1));
  await bundler.dispose();
  if (!process.exitCode) execFileSync(process.execPath, ['scripts/code-cache.js'], { stdio: 'inherit' });
}
