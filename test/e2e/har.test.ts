import { readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import validator from 'har-validator';
import { Driver } from '../support/classic.ts';
import { expect } from '../support/fixtures.ts';
import { fileOf, idOf, runTrace, startWatched, test } from '../support/watching.ts';

async function entriesOf(trace, folder) {
  const path = join(folder, 'out', 'requests.har');
  await runTrace(trace, '--har', path);
  const har = JSON.parse(await readFile(path, 'utf8'));
  await validator.har(structuredClone(har));
  return har.log.entries;
}

test('a HAR has redirects, failures and open requests, without secrets', async ({ site, folder }) => {
  const driver = await Driver.start(await startWatched(['--trace', folder]));
  site.route('/moved', (_request, response) => response.writeHead(302, { location: '/data?a=1&b=%C3%A9' }).end());
  site.route('/data', 'four', { 'content-type': 'text/plain', 'content-length': 4, 'x-note': 'b' });
  site.route('/cut', (request) => request.socket.destroy());
  site.route('/open', () => {});
  await driver.go(site.page('<link rel=icon href="data:,">'));
  await driver.run(`return (async () => {
    await (await fetch('/moved', { headers: { authorization: 'SECRET' } })).text();
    await fetch('/cut', { method: 'POST' }).catch(() => {});
    await fetch('/odd?[a]={b}|%z' + 'x'.repeat(3000) + '#c');
    fetch('/open');
  })()`);
  await site.request('/open');
  await driver.get('/title');
  await driver.delete();

  const entries = await entriesOf(await fileOf(folder, idOf(driver), 'jsonl'), folder);
  expect(JSON.stringify(entries)).not.toContain('SECRET');
  expect(entries.filter(({ request }) => request.url.startsWith('http')).slice(1)).toMatchObject([
    { request: { url: site.url('/moved') }, response: { status: 302, redirectURL: '/data?a=1&b=%C3%A9' } },
    {
      request: {
        queryString: [
          { name: 'a', value: '1' },
          { name: 'b', value: 'é' },
        ],
      },
      response: {
        status: 200,
        statusText: 'OK',
        httpVersion: 'HTTP/1.1',
        content: { size: 4, mimeType: 'text/plain' },
        headers: expect.arrayContaining([{ name: 'x-note', value: 'b' }]),
      },
      serverIPAddress: '127.0.0.1',
    },
    { request: { method: 'POST' }, response: { status: 0, _error: expect.stringContaining('net::ERR_') } },
    { request: { url: expect.stringContaining('/odd?%5Ba%5D=%7Bb%7D%7C%25zxx') } },
    { request: { url: site.url('/open') }, response: { status: 0 } },
  ]);
});

test('a trace of version 1 gives a HAR, and no page unless asked', async ({ folder }) => {
  const trace = join(folder, 'old.jsonl');
  await writeFile(trace, await readFile(fileURLToPath(new URL('../fixtures/trace-v1.jsonl', import.meta.url))));
  expect((await entriesOf(trace, folder)).map(({ response }) => response.status)).toEqual([200, 200, 200, 500]);
  expect(await readdir(folder)).toEqual(['old.jsonl', 'out']);
  await expect(runTrace(trace, '--har', trace)).rejects.toThrow('--har names the trace itself');
});
