// Writes V8's code cache beside the files of dist/bundle. V8 caches only the functions that have run, so this starts the
// server and asks it for a session.
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import WebSocket from 'ws';
import bundle from '../bin/bidi-mapper.js';

for (const name of Object.keys(process.env)) if (name.startsWith('BIDI_MAPPER_')) delete process.env[name];
process.on('exit', () => {
  for (const [name, { script }] of bundle.loaded) writeFileSync(`dist/bundle/${name}.cache`, script.createCachedData());
});

const listening = new Promise((resolve) => (console.log = resolve));
// The build has no browser. Node stands in for one and exits at its first switch, by when a session's code is loaded.
void bundle.load('./main.cjs').main(['--port=0', `--browser=${process.execPath}`, '--log-path=dist/code-cache.log']);
const [url] = /http:\S+/.exec(await listening);
await fetch(`${url}/status`);
await fetch(`${url}/session`, { method: 'POST', body: '{"capabilities":{"alwaysMatch":{"goog:chromeOptions":{}}}}' });
await fetch(`${url}/session/none/title`);
await once(new WebSocket(`${url}/session`), 'open');
await fetch(`${url}/shutdown`);
