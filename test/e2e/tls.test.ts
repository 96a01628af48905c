import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { request } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startServer } from '../../dist/index.js';
import { Client } from '../support/client.ts';
import { LOOPBACK_ONLY } from '../support/mapper.ts';
import { exec, runCli, scratchFolder } from '../support/system.ts';

test('with a certificate we serve https and wss, and nothing in clear', async ({ onTestFinished }) => {
  const folder = await scratchFolder();
  const [tlsCert, tlsKey] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const make =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  await exec('openssl', [...make.split(' '), '-out', tlsCert, '-keyout', tlsKey]);
  for (const [args, text] of [
    [['--tls-cert', tlsCert], 'go together'],
    [['--tls-cert', tlsCert, '--tls-key', tlsCert], 'expected a PEM certificate and its key'],
    [['--tls-cert', `${tlsCert}.not`, '--tls-key', tlsKey], '--tls-cert: ENOENT'],
  ] as const) {
    expect(await runCli(args)).toMatchObject({ code: 1, stderr: expect.stringContaining(text) });
  }

  const browser = process.env.BIDI_MAPPER_BROWSER;
  const server = await startServer({
    port: 0,
    tlsCert,
    tlsKey,
    token: 'sesame',
    browser,
    browserArgs: [LOOPBACK_ONLY],
  });
  onTestFinished(() => server.close());
  const ca = await readFile(tlsCert);
  const outgoing = request(`${server.url}/session?token=sesame`, {
    method: 'POST',
    ca,
    headers: { origin: server.url },
  });
  const [response] = await once(outgoing.end('{"capabilities":{"alwaysMatch":{"webSocketUrl":true}}}'), 'response');
  const { sessionId, capabilities } = JSON.parse(Buffer.concat(await response.toArray()).toString()).value;
  expect(capabilities.webSocketUrl).toBe(`wss://127.0.0.1:${server.port}/session/${sessionId}`);
  const client = await Client.connect(capabilities.webSocketUrl, { ca });
  const tab = await client.createTab();
  expect(await client.evaluate(tab, `'${'x'.repeat(3e6)}'.length`)).toBe(3e6);
  await expect(fetch(`http://127.0.0.1:${server.port}/status`)).rejects.toThrow('fetch failed');

  // A connection that never begins its handshake must not keep the server from closing.
  const silent = connect(server.port, '127.0.0.1').on('error', () => {});
  await once(silent, 'connect');
  await server.close();
});
