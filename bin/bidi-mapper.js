#!/usr/bin/env node
// Starts the bundled command line, from dist/ or from inside the executable. A driver may be started for each test, so
// this is CommonJS, which spares Node its loader of modules, and the code comes compiled by the build.
const { existsSync, readFileSync } = require('node:fs');
const path = require('node:path');
const sea = require('node:sea');
const { Script } = require('node:vm');

const filename = path.join(__dirname, '../dist/cli.cjs');
const read = (name) =>
  sea.isSea() ? Buffer.from(sea.getRawAsset(name)) : readFileSync(path.join(filename, '..', name));

function load() {
  // Source maps and coverage know only what `require` has loaded.
  if (!sea.isSea() && (process.sourceMapsEnabled || process.env.NODE_V8_COVERAGE)) return require(filename);
  // V8 passes over a cache that another version has made.
  const cachedData = sea.isSea() || existsSync(path.join(filename, '../cli.cache')) ? read('cli.cache') : undefined;
  const script = new Script(`(function(module,require,__filename){${read('cli.cjs').toString()}\n})`, {
    filename,
    cachedData,
  });
  const bundle = { exports: {} };
  script.runInThisContext()(bundle, require, filename);
  return { ...bundle.exports, script };
}

if (sea.isSea()) void load().main(process.argv.slice(2), process.argv0);
else if (require.main === module) void load().main(process.argv.slice(2), process.argv[1]);
else module.exports = load;
