// Runs inside the image: one session of a shared browser looks at another, live, in its video and in its trace.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const kept = mkdtempSync(join(tmpdir(), 'kept-'));
const flags = ['--host=127.0.0.1', '--port=0', '--no-sandbox', '--sessions-per-browser=2'];
const watching = ['--dashboard', '--video', kept, '--trace', kept, '--trace-pictures'];
const server = spawn('node', ['bin/bidi-mapper.js', ...flags, ...watching], { stdio: ['ignore', 'pipe', 'inherit'] });
const [, port] = /:(\d+)/.exec(String(await once(server.stdout, 'data')));
const base = `http://127.0.0.1:${port}`;

async function call(method, path, body) {
  const response = await fetch(base + path, { method, body: JSON.stringify(body) });
  const { value } = await response.json();
  assert(response.ok, value?.message);
  return value;
}

async function open(url, alwaysMatch) {
  const path = `/session/${(await call('POST', '/session', { capabilities: { alwaysMatch } })).sessionId}`;
  await call('POST', `${path}/url`, { url });
  return path;
}

/** Waits until the image or the end of the video that matches is green. */
const GREEN = `return (async (css) => {
  for (const pen = new OffscreenCanvas(1, 1).getContext('2d'); ; await new Promise((next) => setTimeout(next, 100))) {
    const source = [...document.querySelectorAll(css)].at(-1);
    if (source?.currentTime < source?.duration) source.currentTime = source.duration;
    if (source) pen.drawImage(source, 0, 0, 1, 1);
    const [red, green] = pen.getImageData(0, 0, 1, 1).data;
    if (red < 50 && green > 200) return;
  }
})(arguments[0])`;

try {
  const watched = await open('data:text/html,<body bgcolor=lime>', {});
  const viewer = await open(`${base}/dashboard`, { 'se:recordVideo': false, timeouts: { implicit: 30_000 } });
  const seesGreen = (css) => call('POST', `${viewer}/execute/sync`, { script: GREEN, args: [css] });
  const click = async (value) => {
    const [id] = Object.values(await call('POST', `${viewer}/element`, { using: 'css selector', value }));
    await call('POST', `${viewer}/element/${id}/click`, {});
  };
  await click('.card');
  await seesGreen('#stage img');
  await call('DELETE', watched);
  await seesGreen('video');
  await click('.files a');
  await seesGreen('#film img');
  await call('DELETE', viewer);
  console.log('A session was seen live, in its video and in its trace');
} finally {
  server.kill('SIGINT');
  await once(server, 'exit');
  rmSync(kept, { recursive: true });
}
