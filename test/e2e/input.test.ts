import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createTest, expect, expectError } from '../support/fixtures.ts';

const [SHIFT, CONTROL, BACKSPACE, TAB, ESCAPE] = ['\ue008', '\ue009', '\ue003', '\ue004', '\ue00c'];

const down = (value) => ({ type: 'keyDown', value });
const up = (value) => ({ type: 'keyUp', value });
const press = (...values) => values.flatMap((value) => [down(value), up(value)]);
const keys = (...actions) => ({ type: 'key', id: 'keys', actions: actions.flat() });
const pointer = (pointerType, id, ...actions) => ({
  type: 'pointer',
  id,
  parameters: { pointerType },
  actions: actions.flat(),
});
const mouse = (...actions) => pointer('mouse', 'mouse', ...actions);
const move = (x, y, more = {}) => ({ type: 'pointerMove', x, y, ...more });
const moveTo = (element) => move(0, 0, { origin: { type: 'element', element } });
const [DOWN, UP] = [
  { type: 'pointerDown', button: 0 },
  { type: 'pointerUp', button: 0 },
];
const CLICK = [DOWN, UP];

/** The headless shell has a cursor of its own, at 0, 0, and tells a new page of it. */
const OWN_CURSOR = `e.type.endsWith('move') && e.screenX === 0 && e.screenY === 0`;

/** A script that lists, in `seen`, the value of `entry` for each such event `e`. */
const record = (types, entry = 'e.type') =>
  `<script>seen = []; for (const type of '${types}'.split(' '))
    addEventListener(type, (e) => (${OWN_CURSOR}) || seen.push(${entry}), true)</script>`;

const test = createTest({ capabilities: { unhandledPromptBehavior: { default: 'ignore' } } }).extend<any>({
  page: async ({ client, tab, site }, use) =>
    use({
      open: (html) => client.navigate(tab, site.page(html)),
      perform: (...actions) => client.send('input.performActions', { context: tab, actions }),
      read: (expression) => client.evaluate(tab, expression),
    }),
});

test('keys type text, graphemes and editing shortcuts', async ({ page }) => {
  await page.open('<input id=field><script>field.focus()</script>');
  await page.perform(keys(press('a', 'x', BACKSPACE), down(SHIFT), press('b', '1'), up(SHIFT), press('é', '😄', '🤷🏽‍♀️')));
  expect(await page.read('field.value')).toBe('aB!é😄🤷🏽‍♀️');
  // The browser's own shortcut for closing the tab does nothing.
  await page.perform(keys(down(CONTROL), press('w', 'a', 'x', 'v', 'v'), up(CONTROL)));
  expect(await page.read('field.value')).toBe('aB!é😄🤷🏽‍♀️'.repeat(2));
});

test('the comma of the number pad has the key code of a comma', async ({ page }) => {
  await page.open(record('keydown', '[e.code, e.keyCode]'));
  await page.perform(keys(press('\ue026')));
  expect(await page.read('seen')).toEqual([['NumpadComma', 188]]);
});

test('the named keys for semicolon, equals and comma follow Shift', async ({ page }) => {
  await page.open('<input id=field><script>field.focus()</script>');
  const signs = press('\ue018', '\ue019', '\ue026');
  await page.perform(keys(signs, down(SHIFT), signs, up(SHIFT)));
  expect(await page.read('field.value')).toBe(';=,:+<');
});

test('a long text keeps the order of its events', async ({ page }) => {
  await page.open(`<textarea id=field></textarea><script>field.focus()</script>${record('keydown input keyup')}`);
  const text = 'The quick brown fox. '.repeat(10);
  await page.perform(keys(press(...text.split(''))));
  expect(await page.read('field.value')).toBe(text);
  expect(await page.read('seen.join(" ") + " "')).toBe('keydown input keyup '.repeat(text.length));
});

test('commands of one tab queue, and release undoes in reverse', async ({ client, tab, page }) => {
  await page.open(record('keyup mouseup', 'e.key ?? e.type'));
  await Promise.all([
    page.perform(keys({ type: 'pause', duration: 30 }, down('a'), down(SHIFT))),
    page.perform(mouse(move(5, 5), DOWN)),
    client.send('input.releaseActions', { context: tab }),
  ]);
  expect(await page.read('seen')).toEqual(['mouseup', 'Shift', 'a']);
});

test('clicks are counted, and carry the modifiers of their tick', async ({ page }) => {
  await page.open(record('click dblclick', '[e.type, e.detail, e.shiftKey].join()'));
  await page.perform(keys(down(SHIFT)), mouse(move(20, 20), CLICK, CLICK, move(60, 20), CLICK));
  expect(await page.read('seen')).toEqual(['click,1,true', 'click,2,true', 'dblclick,2,true', 'click,1,true']);
});

test('the clicks of two commands are no double click', async ({ page }) => {
  await page.open(record('click dblclick', 'e.type + e.detail'));
  await Promise.all([page.perform(mouse(move(20, 20), CLICK)), page.perform(mouse(CLICK))]);
  expect(await page.read('seen')).toEqual(['click1', 'click1']);
});

test('a finger lifts with the force that it had', async ({ page }) => {
  await page.open(record('touchend', 'e.changedTouches[0].force'));
  await page.perform(pointer('touch', 'finger', move(30, 30), { ...DOWN, pressure: 0.75 }, UP));
  expect(await page.read('seen')).toEqual([0.75]);
});

test('a move takes fractions, and one with a duration ends at its target', async ({ page }) => {
  await page.open(record('pointermove', '[e.clientX, e.clientY]'));
  await page.perform(mouse(move(10.5, 20.25), move(100, 0, { origin: 'pointer', duration: 50 })));
  const seen = await page.read('seen');
  expect([seen[0], seen.at(-1)]).toEqual([
    [10.5, 20.25],
    [110.5, 20.25],
  ]);
});

test('a move to the same place is sent only to a new document', async ({ page }) => {
  for (let visit = 0; visit < 2; visit++) {
    await page.open(record('mousemove'));
    await page.perform(mouse(move(5, 5), move(5, 5)));
    expect(await page.read('seen')).toEqual(['mousemove']);
  }
});

test('a pen tilts, and two fingers touch at once', async ({ page }) => {
  await page.open(
    `<style>html { touch-action: none }</style>${record('pointerdown pointerup', '[e.type, e.pointerType, e.clientX, e.tiltX].join()')}`,
  );
  await page.perform(pointer('pen', 'pen', move(9, 9), { ...DOWN, altitudeAngle: Math.PI / 4, azimuthAngle: 0 }, UP));
  await page.perform(pointer('touch', 'one', move(20, 20), CLICK), pointer('touch', 'two', move(90, 20), CLICK));
  expect(await page.read('seen')).toEqual([
    'pointerdown,pen,9,45',
    'pointerup,pen,9,0',
    'pointerdown,touch,20,0',
    'pointerdown,touch,90,0',
    'pointerup,touch,20,0',
    'pointerup,touch,90,0',
  ]);
});

test('the wheel has reached the page when the command answers', async ({ page }) => {
  await page.open(`<body style="height: 5000px">${record('wheel', 'e.deltaY')}`);
  await page.perform({ type: 'wheel', id: 'wheel', actions: [{ type: 'scroll', x: 9, y: 9, deltaX: 0, deltaY: 120 }] });
  expect(await page.read('seen')).toEqual([120]);
});

test('a drag drops its data, unless Escape cancels it', async ({ page }) => {
  await page.open(`<style>div { height: 100px }</style>
    <div draggable=true ondragstart="event.dataTransfer.setData('text/plain', 'cargo')"></div>
    <div ondragover="event.preventDefault()"></div>${record('drop dragend', 'e.type + e.dataTransfer.getData("text/plain")')}`);
  const drag = [move(50, 50), DOWN, move(50, 70), move(50, 150)];
  await page.perform(mouse(drag, UP));
  await page.perform(mouse(drag));
  await page.perform(keys(press(ESCAPE)));
  await page.perform(mouse(UP));
  expect(await page.read('seen')).toEqual(['dropcargo', 'dragend', 'dragend']);
});

test('Escape in the tick after a drag starts cancels it, and the browser lives', async ({ page }) => {
  await page.open(`<div draggable=true style="height: 200px"></div>${record('dragstart drop dragend')}`);
  const wait = { type: 'pause' };
  for (let round = 0; round < 5; round++) {
    await page.perform(mouse(move(50, 50), DOWN, move(50, 90), wait, wait, UP), keys(wait, wait, wait, press(ESCAPE)));
    expect(await page.read('seen.splice(0)')).toEqual(['dragstart', 'dragend']);
  }
});

test('input reaches a cross-site frame, by its element and by Tab', async ({ client, tab, site, page }) => {
  const inner = site.crossSite(site.page('<input id=field style="margin: 30px">'));
  await page.open(`<input id=outer><iframe src="${inner}" style="margin: 70px; border: 9px solid"></iframe>`);
  const [frame] = await client.frames(tab);
  const field = await client.evaluate(frame, 'field');
  await client.send('input.performActions', { context: frame, actions: [mouse(moveTo(field), CLICK)] });
  await page.perform(keys(press('a')));
  await page.perform(mouse(moveTo(await page.read('outer')), CLICK));
  await page.perform(keys(press('b', TAB)));
  await client.evaluate(frame, 'document.hasFocus() || new Promise((resolve) => (onfocus = resolve))');
  await page.perform(mouse(moveTo(field), CLICK));
  await page.perform(keys(press('c')));
  expect([await page.read('outer.value'), await client.evaluate(frame, 'field.value')]).toEqual(['b', 'ac']);
});

test('a tab in the background takes input', async ({ client, page }) => {
  await page.open(record('mousemove click keydown'));
  await client.createTab();
  await page.perform(mouse(move(5, 5), move(9, 9), CLICK));
  await page.perform(keys(press('a')));
  expect(await page.read('seen')).toEqual(['mousemove', 'mousemove', 'click', 'keydown']);
});

test('an action that opens a prompt answers, and those after it wait for the prompt', async ({ client, tab, page }) => {
  await page.open(`<body onmousedown="alert('stop')" style="height: 200px">${record('keydown', 'e.key')}`);
  const pause = { type: 'pause', duration: 1 };
  await page.perform(mouse(move(20, 20), DOWN), keys(pause, pause, press('a')));
  await client.send('browsingContext.handleUserPrompt', { context: tab });
  await page.perform(keys(press('b')));
  expect(await page.read('seen')).toEqual(['a', 'b']);
});

test('an action that closes its tab ends the command', async ({ client, tab, page }) => {
  await client.subscribe('browsingContext.contextCreated');
  await page.read('void (open().onkeydown = function () { this.close() })');
  const { context } = await client.event('browsingContext.contextCreated', (info) => info.originalOpener === tab);
  const actions = [keys(down('a'), { type: 'pause', duration: 600_000 }, up('a'))];
  await expectError(client.send('input.performActions', { context, actions }), 'no such frame');
});

test('bad actions are refused with their cause', async ({ page }) => {
  await page.open('<p hidden id=hiddenText>text');
  await expectError(page.perform(keys(down('ab'))), 'invalid argument', 'a single key');
  await expectError(page.perform(keys(down(''))), 'invalid argument', 'a single key');
  await expectError(page.perform(mouse(move(1e5, 0))), 'move target out of bounds', '(100000, 0)');
  await expectError(page.perform(mouse(moveTo(await page.read('hiddenText')))), 'move target out of bounds');
  await expectError(page.perform(mouse(moveTo(await page.read('document')))), 'no such element');
  await expectError(page.perform(mouse({ ...DOWN, button: 7 })), 'unsupported operation', 'not 7');
  await expectError(page.perform(pointer('pen', 'mouse')), 'invalid argument', 'of type mouse');
});

test('a file dialog names its input, which then takes files', async ({ client, tab, page, onTestFinished }) => {
  const folder = await mkdtemp(join(tmpdir(), 'test-files-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, 'a.txt'), 'content');
  await client.subscribe('input.fileDialogOpened');
  await page.open(`<input type=file multiple id=picker><input id=other>${record('change cancel')}`);
  const { sharedId } = await page.read('picker');
  await page.perform(mouse(moveTo({ sharedId }), CLICK));
  const opened = await client.event('input.fileDialogOpened');
  expect(opened).toEqual({ context: tab, userContext: 'default', multiple: true, element: { sharedId } });

  const setFiles = (element, ...files) => client.send('input.setFiles', { context: tab, element, files });
  await setFiles(opened.element, join(folder, 'a.txt'));
  expect(await page.read('picker.files[0].text()')).toBe('content');
  await setFiles(opened.element, join(folder, 'a.txt'));
  await setFiles(opened.element);
  expect(await page.read('[picker.files.length, ...seen]')).toEqual([0, 'change', 'cancel', 'change']);
  await expectError(setFiles(await page.read('other')), 'unable to set file input', 'no file input');
});

test('a file dialog is dismissed where the prompt handler says so', async ({ client, site }) => {
  const userContext = await client.createUserContext({ unhandledPromptBehavior: { file: 'dismiss' } });
  const tab = await client.createTab({ userContext });
  await client.subscribe('input.fileDialogOpened');
  await client.navigate(tab, site.page());
  const outcome = await client.evaluate(tab, 'showOpenFilePicker().catch((error) => error.name)', {
    userActivation: true,
  });
  expect(outcome).toBe('AbortError');
  expect(await client.event('input.fileDialogOpened')).toEqual({ context: tab, userContext, multiple: false });
});
