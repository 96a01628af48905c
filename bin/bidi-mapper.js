#!/usr/bin/env node
// Starts the bundled command line, from dist/bundle or from inside the executable. A driver may be started for each test,
// so this is CommonJS, which spares Node its loader of ES modules, and the code comes compiled by the build.
const { readFileSync } = require('node:fs');
const path = require('node:path');
const sea = require('node:sea');
const { Script } = require('node:vm');

const FOLDER = path.join(__dirname, '../dist/bundle');
const loaded = new Map();

const read = (name) => (sea.isSea() ? Buffer.from(sea.getRawAsset(name)) : readFileSync(path.join(FOLDER, name)));

/** Only the files that a session needs have a cache. V8 passes over one that another version has made. */
function cacheOf(name) {
  try {
    return read(`${name}.cache`);
  } catch (error) {
    if (error.code === 'ENOENT' || error.code === 'ERR_SINGLE_EXECUTABLE_APPLICATION_ASSET_NOT_FOUND') return undefined;
    throw error;
  }
}

/** The `require` of the bundle's files. */
function load(id) {
  if (!id.startsWith('./')) return require(id);
  const name = id.slice(2);
  if (!loaded.has(name)) {
    const filename = path.join(FOLDER, name);
    const source = `(function(module,exports,require,__filename,__dirname){${read(name).toString()}\n})`;
    // A cache keeps the script's name for stack traces, so that name has no path of the machine that built it.
    const file = { exports: {}, script: new Script(source, { filename: name, cachedData: cacheOf(name) }) };
    loaded.set(name, file);
    file.script.runInThisContext()(file, file.exports, load, filename, FOLDER);
  }
  return loaded.get(name).exports;
}

if (sea.isSea()) void load('./main.cjs').main(process.argv.slice(2), process.argv0);
else if (require.main !== module) module.exports = { load, loaded };
else {
  // Source maps and coverage know only what Node's own `require` has loaded.
  const inspected = process.sourceMapsEnabled || process.env.NODE_V8_COVERAGE;
  const { main } = inspected ? require(path.join(FOLDER, 'main.cjs')) : load('./main.cjs');
  void main(process.argv.slice(2), process.argv[1]);
}
