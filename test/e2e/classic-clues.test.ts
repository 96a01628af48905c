import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Driver } from '../support/classic.ts';
import { expect, expectError, test } from '../support/fixtures.ts';
import { startMapper } from '../support/mapper.ts';

const PAGE = `<button id=submit-order>Pay</button><ul><li>one</ul><section hidden><a id=help>Help</a></section>
  <iframe srcdoc="<video></video>"></iframe><div><template shadowrootmode=open><meter></meter></template></div>
  <div id=veil style="position: fixed; inset: 0"></div>`;

test('the trace says why a find or a click failed', async ({ site }) => {
  const folder = await mkdtemp(join(tmpdir(), 'test-clues-'));
  const mapper = await startMapper(['--trace', folder]);
  onTestFinished(() => mapper.stop().then(() => rm(folder, { recursive: true })));
  const driver = await Driver.start(mapper);
  await driver.go(site.page(PAGE));
  for (const selector of ['#submit-ordre', 'ul > li.done', 'video', 'meter']) {
    await expectError(driver.find(selector), 'no such element');
  }
  await expectError((await driver.find('button')).click(), 'element click intercepted');
  await expectError((await driver.find('a')).click(), 'element not interactable');
  await driver.delete();
  await mapper.stop();

  const name = (await readdir(folder)).find((each) => each.endsWith('.jsonl'));
  const lines = (await readFile(join(folder, name), 'utf8')).trimEnd().split('\n');
  const firstClues = lines.flatMap((line) => JSON.parse(line).clues?.[0] ?? []);
  expect(firstClues.map(({ label, element }) => `${label}: ${element.split(/[ >]/)[0]}`)).toEqual([
    'Has "submit-order", which is like "submit-ordre": <button',
    'Matches as far as ul > li: <li',
    'Holds a match; switch to this frame: <iframe',
    'Matches in a shadow tree: <meter',
    'Covers the click point: <div',
    'Hides it with display: none: <section',
  ]);
});
