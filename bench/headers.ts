import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { browser, inTurns, time } from './measure.ts';
import { median, summary, table } from './report.ts';
import { startMapper } from './servers.ts';

const HEADERS = [{ name: 'X-Run', value: { type: 'string', value: '42' } }];

/** What one extra header costs. Two browsers take turns, so that the one without has never had a header. */
export async function extraHeaders(origin) {
  const sink = createServer((request, response) => {
    const reply = () => response.writeHead(200, { 'access-control-allow-origin': '*' }).end(request.headers['x-run']);
    request.resume().on('end', reply);
  });
  await once(sink.listen(0, '127.0.0.1'), 'listening');
  const upload = (body) => async (tab, value) => {
    const sent = `fetch('http://127.0.0.1:${sink.address().port}', { method: 'POST', body: ${body} })`;
    assert.equal(await tab.evaluate(`${sent}.then((response) => response.text())`), value);
  };
  const rows = {
    'A 20 MB upload of an array': upload('new Uint8Array(20e6)'),
    'A 20 MB upload of a blob': upload('new Blob([new Uint8Array(20e6)])'),
    'Page with 100 scripts': (tab) => tab.navigate('/scripts?100'),
  };

  const server = await startMapper(browser);
  const contenders = {
    plain: { session: await server.newSession(origin), value: '' },
    header: { session: await server.newSession(origin), value: '42' },
  };
  await contenders.header.session.firstTab.send('network.setExtraHeaders', { headers: HEADERS });
  const lines = [];
  for (const [name, work] of Object.entries(rows)) {
    const { plain, header } = await inTurns(contenders, async ({ session: { firstTab }, value }) => {
      await firstTab.navigate('/');
      return time(() => work(firstTab, value));
    });
    lines.push([name, summary(plain), summary(header), `${(median(header) / median(plain)).toFixed(2)}×`]);
  }
  for (const { session } of Object.values(contenders)) await session.end();
  await server.stop();
  sink.close().closeAllConnections();
  console.log(`${table(['Work', 'Without', 'With one extra header', 'Ratio'], lines)}\n`);
}
