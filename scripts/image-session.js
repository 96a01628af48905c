// Runs inside the image: starts the server as the entry point does, and drives one session through it.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { statfsSync } from 'node:fs';

const env = { ...process.env, BIDI_MAPPER_HOST: '127.0.0.1', BIDI_MAPPER_PORT: '0', BIDI_MAPPER_SANDBOX: 'false' };
const server = spawn('tini', ['-s', '--', 'node', '/app/bin/bidi-mapper.js'], {
  env,
  stdio: ['ignore', 'pipe', 'inherit'],
});
const [, port] = /:(\d+)/.exec(String(await once(server.stdout, 'data')));

async function call(method, path, body) {
  const response = await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) });
  const { value } = await response.json();
  assert(response.ok, value?.message);
  return value;
}

try {
  assert.notEqual(process.getuid(), 0);
  const { bsize, blocks } = statfsSync('/dev/shm');
  assert.equal(bsize * blocks, 64 * 2 ** 20);
  execFileSync('node', ['/app/healthcheck.js'], { env: { ...env, BIDI_MAPPER_PORT: port } });
  const { sessionId, capabilities } = await call('POST', '/session', {
    capabilities: { alwaysMatch: { webSocketUrl: true } },
  });
  const socket = new WebSocket(capabilities.webSocketUrl);
  await once(socket, 'open');
  const send = async (method, params) => {
    socket.send(JSON.stringify({ id: 1, method, params }));
    const reply = JSON.parse((await once(socket, 'message'))[0].data);
    assert.equal(reply.type, 'success', reply.message);
    return reply.result;
  };
  const context = await call('GET', `/session/${sessionId}/window`);
  // A page whose picture needs more shared memory than the container has.
  await send('browsingContext.navigate', {
    context,
    url: 'data:text/html,<h1 style="width:4000px;height:6000px">Hello',
    wait: 'complete',
  });
  const { data } = await send('browsingContext.captureScreenshot', { context, origin: 'document' });
  assert(Buffer.from(data, 'base64').readUInt32BE(20) >= 6000);
  await call('DELETE', `/session/${sessionId}`);
  console.log(`A session ran: Node ${process.version}, Chromium ${capabilities.browserVersion}`);
} finally {
  server.kill('SIGTERM');
}
