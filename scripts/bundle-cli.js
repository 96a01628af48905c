// Makes dist/bundle: the command line with all its packages, in a few files that start far sooner than hundreds do.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, transform } from 'esbuild';

const FILE_URL = 'const bundleUrl=require("node:url").pathToFileURL(__filename).href;';

/** The bundle is a copy of other people's code, and their licences ask to go with it. */
function writeNotices(inputs) {
  const folders = new Set(
    Object.keys(inputs).flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  // Preact comes as text, inside the code for the trace page and the dashboard.
  folders.add('node_modules/preact');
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

/** For `import()` of a CommonJS package esbuild gives only `default`, where Node gives the package's names too. */
const NAMED_EXPORTS = 'module.exports={...module.exports.default,default:module.exports.default,__esModule:true};';

/** esbuild splits only ES modules, and only a script can be compiled from a cache. So each part is converted afterwards. */
async function writeAsScript({ path, text }, { inputs, outputs }) {
  const { entryPoint } = outputs[`dist/bundle/${basename(path)}`];
  const { code, map } = await transform(text, {
    format: 'cjs',
    target: 'node20.19',
    // A script that is compiled from a cache cannot call `import()`.
    supported: { 'dynamic-import': false },
    banner: `"use strict";${text.includes('import.meta.url') ? FILE_URL : ''}`,
    footer: inputs[entryPoint]?.format === 'cjs' ? NAMED_EXPORTS : '',
    define: { 'import.meta.url': 'bundleUrl' },
    minifyWhitespace: true,
    lineLimit: 200,
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'error',
  });
  writeFileSync(path, `${code}//# sourceMappingURL=${basename(path)}.map\n`);
  writeFileSync(`${path}.map`, map);
}

export async function bundleCli() {
  const { metafile, outputFiles } = await build({
    entryPoints: ['dist/cli/main.js'],
    outdir: 'dist/bundle',
    outExtension: { '.js': '.cjs' },
    write: false,
    bundle: true,
    splitting: true,
    metafile: true,
    platform: 'node',
    format: 'esm',
    target: 'node20.19',
    external: ['bufferutil', 'utf-8-validate'],
    legalComments: 'none',
    sourcemap: 'inline',
    sourcesContent: false,
    logLevel: 'error',
  });
  mkdirSync('dist/bundle', { recursive: true });
  await Promise.all(outputFiles.map((file) => writeAsScript(file, metafile)));
  writeNotices(metafile.inputs);
}
