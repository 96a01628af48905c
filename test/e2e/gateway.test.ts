import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { onTestFinished } from 'vitest';
import { startChromium } from '../support/chromium.ts';
import { expect, expectError, test as base } from '../support/fixtures.ts';

const test = base.extend<any>({
  chromium: [
    async ({}, use) => {
      const chromium = await startChromium();
      await use(chromium);
      await chromium.stop();
    },
    { scope: 'file' },
  ],
});

/**
 * A reverse proxy that serves the browser under `/team`. `refuse(request)` may give a status. `host` changes the
 * `Host` that the browser gets. Returns its port.
 */
async function gateway(chromium, refuse, host = () => 'localhost') {
  const forward = (incoming, socket) => {
    const status = refuse(incoming) ?? (incoming.url.startsWith('/team/') ? undefined : 404);
    if (status) return socket.end(`HTTP/1.1 ${status} No\r\nconnection: close\r\n\r\n<p>Not for ${incoming.url}</p>`);
    const headers = { ...incoming.headers, host: host(incoming.headers.host) };
    const outgoing = request(chromium.httpUrl + incoming.url.slice(5).split('?')[0], { headers, agent: false }).end();
    const head = ({ statusCode, headers }) =>
      `HTTP/1.1 ${statusCode} X\r\n${Object.entries(headers)
        .map((pair) => `${pair.join(': ')}\r\n`)
        .join('')}\r\n`;
    outgoing.on('response', (response) => (socket.write(head(response)), response.pipe(socket)));
    outgoing.on('upgrade', (response, upstream) => {
      socket.write(head(response));
      socket.pipe(upstream.on('error', () => {})).pipe(socket);
      socket.on('close', () => upstream.destroy());
    });
  };
  const server = createServer((incoming) => forward(incoming, incoming.socket)).on('upgrade', forward);
  server.on('connection', (socket) => socket.on('error', () => {}));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

const attach = (mapper, debuggerAddress) => mapper.newSession({ 'goog:chromeOptions': { debuggerAddress } });

async function expectWorking(starting) {
  const client = await starting;
  expect((await client.send('browsingContext.getTree')).contexts).toHaveLength(1);
  await client.send('session.end');
}

const FORMS = [
  'http://HOST/team/',
  'http://HOST/team/json/version',
  'ws://HOST/team/devtools/browser/of-an-earlier-run',
];

test.for(FORMS)('a gateway gets the name, path, query and credentials of %s', async (form, { mapper, chromium }) => {
  const port = await gateway(chromium, ({ url, headers: { host, authorization } }) =>
    host.startsWith('localhost:') && url.endsWith('?token=abc') && authorization === `Basic ${btoa('me:p@ss')}`
      ? undefined
      : 401,
  );
  await expectWorking(attach(mapper, `${form.replace('HOST', `me:p%40ss@localhost:${port}`)}?token=abc`));
});

test.for(FORMS)('where Chrome refuses the name in %s, it is called by address', async (form, { mapper, chromium }) => {
  const port = await gateway(
    chromium,
    () => undefined,
    (host) => host.replace('localhost', 'sidecar'),
  );
  await expectWorking(attach(mapper, form.replace('HOST', `localhost:${port}`)));
});

test('a gateway that is full is asked again, and a refusal is told without the token', async ({ mapper, chromium }) => {
  const statuses = [429];
  const port = await gateway(chromium, () => statuses.shift());
  await expectWorking(attach(mapper, `http://127.0.0.1:${port}/team`));
  statuses.push(403);
  await expectError(
    attach(mapper, `ws://127.0.0.1:${port}/team/x?token=made-up`),
    'session not created',
    'it answers HTTP 403 No (Not for /team/x?token=***)',
  );
  expect(mapper.output()).not.toContain('made-up');
});
