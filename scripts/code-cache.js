// Writes dist/cli.cache. V8 caches only the functions that have run, so this starts the server and asks it for a session.
import { writeFileSync } from 'node:fs';
import load from '../bin/bidi-mapper.js';

for (const name of Object.keys(process.env))
  if (/^BIDI_MAPPER_|^NODE_V8_COVERAGE$/.test(name)) delete process.env[name];
const { main, script } = load();
process.on('exit', (code) => code === 0 && writeFileSync('dist/cli.cache', script.createCachedData()));

const listening = new Promise((resolve) => (console.log = resolve));
// The build has no browser. Node stands in for one and exits at its first switch, by when a session's code is loaded.
void main(['--port=0', `--browser=${process.execPath}`, '--silent']);
const [url] = /http:\S+/.exec(await listening);
await fetch(`${url}/status`);
await fetch(`${url}/session`, { method: 'POST', body: '{"capabilities":{"alwaysMatch":{"goog:chromeOptions":{}}}}' });
await fetch(`${url}/shutdown`);
