import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { startServer } from 'bidi-mapper';
import WebSocket from 'ws';

// A site whose page logs the header that it was asked for with.
const site = createServer(({ headers }, response) => {
  response.setHeader('content-type', 'text/html');
  response.end(`<script>console.log('X-Run is', ${Number(headers['x-run'])})</script>`);
}).listen(0, '127.0.0.1');

const mapper = await startServer({ port: 0 });
const socket = new WebSocket(mapper.webSocketUrl);
await once(socket, 'open');

const replies = [];
socket.on('message', (data) => {
  const message = JSON.parse(new TextDecoder().decode(data));
  if (message.method === 'log.entryAdded') console.log(message.params.text);
  else replies[message.id](message);
});
async function send(method, params) {
  const reply = await new Promise((resolve) =>
    socket.send(JSON.stringify({ id: replies.push(resolve) - 1, method, params })),
  );
  if (reply.error) throw new Error(reply.message);
  return reply.result;
}

await send('session.new', { capabilities: {} });
await send('session.subscribe', { events: ['log.entryAdded'] });
const { context } = await send('browsingContext.create', { type: 'tab' });

const value = readFileSync(new URL('extension.zip', import.meta.url), 'base64');
await send('webExtension.install', { extensionData: { type: 'base64', value } });
await send('network.setExtraHeaders', { headers: [{ name: 'X-Run', value: { type: 'string', value: '42' } }] });
await send('browsingContext.navigate', { context, url: `http://127.0.0.1:${site.address().port}`, wait: 'complete' });

await send('emulation.setNetworkConditions', { networkConditions: { type: 'offline' } });
const expression = `fetch('/').catch(() => console.log('Online:', navigator.onLine))`;
await send('script.evaluate', { expression, target: { context }, awaitPromise: true });

await mapper.close();
site.close();
