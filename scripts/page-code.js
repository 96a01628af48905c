// The esbuild plugin that turns the functions of `*.page.ts` files into text that can be sent to a page.
import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { build } from 'esbuild';

const EXPORTED_FUNCTION = /^export (?:async )?function\*? (\w+)/gm;

/** An expression that gives the function `name` of the module at `path`, with all that it imports. */
async function bundleFunction(path, name) {
  const { outputFiles, metafile } = await build({
    stdin: { contents: `export { ${name} as default } from ${JSON.stringify(path)};`, resolveDir: dirname(path) },
    bundle: true,
    write: false,
    metafile: true,
    minify: true,
    format: 'esm',
    target: 'chrome131',
    legalComments: 'none',
    loader: { '.css': 'text' },
  });
  const body = outputFiles[0].text.replace(/export\{([\w$]+) as default\};\s*$/, 'return $1');
  return { source: `(()=>{${body}})()`, inputs: Object.keys(metafile.inputs) };
}

/** Node code that imports a page function gets its source in place of the function: see `src/common/page-source.ts`. */
export const pageCode = {
  name: 'page-code',
  setup(plugin) {
    plugin.onLoad({ filter: /\.page\.tsx?$/ }, async ({ path }) => {
      const names = Array.from((await readFile(path, 'utf8')).matchAll(EXPORTED_FUNCTION), ([, name]) => name);
      const bundles = await Promise.all(names.map((name) => bundleFunction(path, name)));
      return {
        contents: names.map((name, at) => `export const ${name} = ${JSON.stringify(bundles[at].source)};`).join('\n'),
        watchFiles: bundles.flatMap(({ inputs }) => inputs),
      };
    });
  },
};
