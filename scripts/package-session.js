// Runs where the package is installed: `npx bidi-mapper --port` must serve a session.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';

const server = spawn('npx', ['--no', '--', 'bidi-mapper', '--port'], { stdio: ['ignore', 'pipe', 'inherit'] });
const exited = once(server, 'exit');
const [url] = /http:\S+/.exec(String(await Promise.race([once(server.stdout, 'data'), exited])));
try {
  assert.equal(url, 'http://127.0.0.1:9515');
  const call = async (path, body) =>
    (await (await fetch(url + path, { method: 'POST', body: JSON.stringify(body) })).json()).value;
  const { sessionId } = await call('/session', { capabilities: {} });
  assert.equal(await call(`/session/${sessionId}/execute/sync`, { script: 'return 6 * 7', args: [] }), 42);
} finally {
  await fetch(`${url}/shutdown`);
}
assert.deepEqual(await exited, [0, null]);
console.log('The installed package served a session');
