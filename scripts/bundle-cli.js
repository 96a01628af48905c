// Makes dist/cli.cjs: the command line with all its packages in one file, which starts far sooner than hundreds do.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';

/** The bundle is a copy of other people's code, and their licences ask to go with it. */
function writeNotices(inputs) {
  const folders = new Set(
    Object.keys(inputs).flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const notices = [...folders]
    .sort((a, b) => a.localeCompare(b))
    .map((folder) => {
      const { name, version, license } = JSON.parse(readFileSync(`${folder}/package.json`, 'utf8'));
      const files = readdirSync(folder, { withFileTypes: true }).filter(
        (file) => file.isFile() && /^(licen[cs]e|notice)/i.test(file.name),
      );
      return [
        `${name} ${version} (${license})`,
        ...files.map((file) => readFileSync(`${folder}/${file.name}`, 'utf8')),
      ].join('\n\n');
    });
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices.join(`\n\n${'-'.repeat(80)}\n\n`));
}

export async function bundleCli() {
  const { metafile } = await build({
    entryPoints: ['dist/cli/main.js'],
    outfile: 'dist/cli.cjs',
    bundle: true,
    metafile: true,
    platform: 'node',
    format: 'cjs',
    target: 'node20.19',
    // A script that is compiled from a cache cannot call `import()`.
    supported: { 'dynamic-import': false },
    external: ['bufferutil', 'utf-8-validate'],
    banner: { js: '"use strict";const bundleUrl=require("node:url").pathToFileURL(__filename).href;' },
    define: { 'import.meta.url': 'bundleUrl' },
    minifyWhitespace: true,
    lineLimit: 200,
    legalComments: 'none',
    sourcemap: 'linked',
    sourcesContent: false,
    logLevel: 'error',
  });
  writeNotices(metafile.inputs);
}
