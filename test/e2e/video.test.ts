import { readdir, stat, utimes, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { vi } from 'vitest';
import { can } from '../support/abilities.ts';
import { Driver } from '../support/classic.ts';
import { expect, expectError } from '../support/fixtures.ts';
import { startMapper } from '../support/mapper.ts';
import { fileOf, idOf, painted, recordsOf, runTrace, startWatched, test } from '../support/watching.ts';

/** A failed command waits for its picture, so the page has been seen once the trace has that. */
async function pose(driver, folder) {
  await expectError(driver.find('#goon'), 'no such element');
  const path = await fileOf(folder, idOf(driver), 'jsonl');
  const pictured = async () => {
    const records = await recordsOf(path);
    const { id } = records.findLast(({ type }) => type === 'command');
    return records.some(({ type, command }) => type === 'picture' && command === id);
  };
  await expect.poll(pictured, { timeout: 10_000 }).toBe(true);
}

test('a video and a film follow a session across tabs, sites and sizes', async ({ viewer, site, folder }) => {
  const mapper = await startWatched(['--video', folder, '--trace', folder, '--trace-pictures']);
  const driver = await Driver.start(mapper, { webSocketUrl: true });
  const bidi = await driver.bidi();
  const [first] = await driver.get('/window/handles');
  const dark = { features: { 'prefers-color-scheme': 'dark' }, contexts: [first] };
  await bidi.send('emulation.setMediaFeaturesOverride', dark);
  const own =
    can('screenRecording') &&
    (await bidi.send('browsingContext.startScreencast', { context: first, destinationFolder: join(folder, 'own') }));
  const button = `<button id="go-on" style="position: absolute; left: 10vw; top: 20vh; width: 20vw; height: 10vh"
    onclick="document.documentElement.style.background = 'lime'">`;
  await driver.go(site.crossSite(site.page(painted('red') + button)));
  expect(await driver.run(`return matchMedia('(prefers-color-scheme: dark)').matches`)).toBe(true);
  await pose(driver, folder);
  await (await driver.find('button')).click();
  await pose(driver, folder);
  await driver.post('/window', await driver.post('/window/new', { type: 'window' }));
  await driver.post('/window/rect', { width: 611, height: 703 });
  await driver.go(site.page(painted('blue')));
  expect(await driver.get('/window/handles')).toHaveLength(2);
  await pose(driver, folder);
  if (own) {
    const { path, error } = await bidi.send('browsingContext.stopScreencast', { screencast: own.screencast });
    expect([error, (await stat(path)).size > 0]).toEqual([undefined, true]);
  }
  await driver.delete();
  expect(await viewer.play(await fileOf(folder, idOf(driver), 'webm'))).toEqual(['red', 'green', 'blue']);

  const trace = await fileOf(folder, idOf(driver), 'jsonl');
  const calls = (await recordsOf(trace)).filter(({ type }) => type === 'cdpCall').map(({ method }) => method);
  expect(calls.filter((method) => /Screencast|captureScreenshot|Fetch\./.test(method))).toEqual([]);
  await viewer.open(pathToFileURL((await runTrace(trace)).stdout.trim()).href);
  expect((await viewer.colors('#film img')).join()).toMatch(/red.*green.*blue$/);
  expect(await viewer.colors('#film .failed img')).toEqual(['red', 'green', 'blue']);
  const select = async (title) => {
    await viewer.evaluate(`{ search.value = '${title}'; search.dispatchEvent(new Event('input')) }`);
    await viewer.evaluate(`$('#list .command').click()`);
    return viewer.evaluate(`['left', 'top'].map((side) => Math.round(parseFloat($('.shots .mark').style[side])))`);
  };
  expect(await select('POST /element value button')).toEqual([10, 20]);
  expect(await select('/click dispatchMouseEvent')).toEqual([20, 25]);
  expect((await viewer.colors('.shots img'))[0]).toBe('red');

  await viewer.evaluate(`$('#errors .command').click()`);
  await viewer.sees('.clues code', '<button id="go-on"');
  await viewer.sees('.shots .mark.clue');

  await viewer.evaluate(`$('#film .failed').focus()`);
  await viewer.press(['\uE007']);
  await viewer.seesColor('dialog[open] img', 'red');
  await viewer.press(Array(60).fill('\uE014'));
  await viewer.seesColor('dialog[open] img', 'blue');
});

test('videos are whole when a client dies or a browser crashes, and hold no neighbour', async ({
  viewer,
  site,
  folder,
}) => {
  const flags = ['--sessions-per-browser', '3', '--reconnect-timeout', '0'];
  const mapper = await startWatched(['--video', folder, '--trace', folder, '--trace-pictures', ...flags]);
  const [red, blue, unrecorded] = await Promise.all(
    [{}, {}, { 'se:recordVideo': false }].map((capabilities) => mapper.newSession(capabilities)),
  );
  const show = async (client, color) => {
    // A tab in the background draws only when it is made to.
    const tab = await client.createTab({ background: true });
    await client.navigate(tab, site.page(`${painted(color)}<script>console.log('${color}')</script>`));
  };
  await Promise.all([show(red, 'red'), show(blue, 'blue'), show(unrecorded, 'green')]);
  red.socket.terminate();
  await mapper.printed('Session ended');
  await blue.send('session.end');
  for (const [{ session }, color] of [
    [red, 'red'],
    [blue, 'blue'],
  ]) {
    expect(await viewer.play(await fileOf(folder, session.sessionId, 'webm'))).toEqual([color]);
    const records = await recordsOf(await fileOf(folder, session.sessionId, 'jsonl'));
    expect(records.filter(({ type }) => type === 'console').map(({ text }) => text)).toEqual([color]);
  }

  const driver = await Driver.start(mapper);
  await driver.go(site.page(painted('green')));
  const video = await vi.waitUntil(() => fileOf(folder, idOf(driver), 'webm'), 20_000);
  process.kill(driver.capabilities['goog:processID'], 'SIGKILL');
  await mapper.printed('Session ended', 4);
  // The browser may have died before it had encoded the green page.
  expect([[], ['green']]).toContainEqual(await viewer.play(video));
  expect(await fileOf(folder, unrecorded.session.sessionId, 'webm')).toBeUndefined();
});

test('a session that times out in an endless loop has its video, and its failure a picture', async ({
  viewer,
  site,
  folder,
}) => {
  const mapper = await startWatched(['--video', folder, '--trace', folder, '--trace-pictures', '--idle-timeout', '1']);
  const driver = await Driver.start(mapper, { timeouts: { script: 200 }, webSocketUrl: true });
  // A socket keeps the session from timing out too soon.
  const { socket } = await driver.bidi();
  await driver.go(site.page(painted('red')));
  await pose(driver, folder);
  await expectError(driver.run('for (;;);'), 'script timeout');
  socket.terminate();
  await mapper.printed('Session ended');
  expect(await viewer.play(await fileOf(folder, idOf(driver), 'webm'))).toEqual(['red']);
  const records = await recordsOf(await fileOf(folder, idOf(driver), 'jsonl'));
  const idsOf = (key, matches) => records.filter(matches).map((record) => record[key]);
  expect(idsOf('command', ({ type, command }) => type === 'picture' && command)).toEqual(
    idsOf('id', ({ type, error }) => type === 'reply' && error),
  );
});

test('--keep failed keeps only what went wrong, and --keep-mb removes our oldest files', async ({ folder }) => {
  const old = (day, extension) => `2020010${day}T000000Z-${crypto.randomUUID()}.${extension}`;
  const [oldest, older, foreign] = [old(1, 'webm'), old(2, 'jsonl'), 'notes.jsonl'];
  for (const [day, name] of [foreign, oldest, older].entries()) {
    await writeFile(join(folder, name), Buffer.alloc(2 ** 20));
    await utimes(join(folder, name), day, day);
  }
  const flags = ['--keep', 'failed', '--keep-mb', '1', '--sessions-per-browser', '2', '--idle-timeout', '0'];
  const mapper = await startWatched(['--trace', folder, '--video', folder, ...flags]);
  expect((await readdir(folder)).toSorted()).toEqual([older, foreign]);

  const run = async (...steps) => {
    const driver = await Driver.start(mapper);
    for (const step of steps) await step(driver).catch((error) => expect(error.code).toBe('no such element'));
    return driver;
  };
  const [fail, pass, quit] = [
    (driver) => driver.find('#missing'),
    (driver) => driver.get('/title'),
    (driver) => driver.delete(),
  ];
  await run(fail, pass, quit);
  await run(pass, (driver) => driver.delete('/window'));
  expect((await readdir(folder)).toSorted()).toEqual([older, foreign]);
  const kept = [await run(pass, fail, quit), await run(pass)];
  await mapper.stop();
  const paths = kept.flatMap((driver) => ['jsonl', 'webm'].map((extension) => fileOf(folder, idOf(driver), extension)));
  const names = (await Promise.all(paths)).map((path) => basename(path));
  expect((await readdir(folder)).toSorted()).toEqual([...names, foreign].toSorted());
});

test.for([
  [['--video', 'package.json'], '--video: cannot write to the folder'],
  [['--trace-pictures'], '--trace-pictures needs --trace'],
  [['--keep', 'failed'], '--keep needs --trace or --video'],
  [['--keep', 'some', '--trace', 'traces'], '--keep: expected all or failed, got "some"'],
])('%j is refused', async ([args, message]) => {
  await expect(startMapper(args)).rejects.toThrow(message);
});
