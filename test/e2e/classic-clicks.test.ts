import { createClassicTest, Driver } from '../support/classic.ts';
import { expect, expectError } from '../support/fixtures.ts';

const test = createClassicTest();

/** Lists the ids of what is clicked in `clicks`. */
const RECORD = `<script>clicks = []; addEventListener('click', (event) => clicks.push(event.target.id))</script>`;

test.for([
  [
    'larger than its scrolling box',
    '<div style="width: 200px; height: 99px; overflow: auto"><p id=it style="width: 900px; height: 2000px"></p></div>',
  ],
  ['wrapped over two lines', '<p style="width: 9em; font-family: monospace">0123456789 <a id=it>ab cd ef</a></p>'],
  [
    'a ring',
    '<svg width=200 height=200><circle id=it cx=100 cy=100 r=80 fill=none stroke=red stroke-width=30 /></svg>',
  ],
  [
    'far down a page that scrolls smoothly',
    '<style>html { scroll-behavior: smooth }</style><p id=it style="margin: 900vh 0">p',
  ],
])('a click reaches an element that is %s', async ([, html], { driver, site }) => {
  await driver.go(site.page(RECORD + html));
  await (await driver.find('#it')).click();
  expect(await driver.run('return clicks')).toEqual(['it']);
});

test.for([
  ['scaled', 'transform: scale(1.4); transform-origin: 0 0', 'margin: 90px 0 0 200px', false],
  ['turned and cross-site', 'margin: 99px; transform: rotate(20deg) scale(0.7)', 'margin: 90px 0 0 200px', true],
  ['zoomed', 'zoom: 1.5', 'margin: 90px 0 0 200px', false],
  ['taller than the window', 'height: 4000px', 'height: 3900px', false],
  ['cross-site and taller than the window', 'height: 4000px', 'margin-top: 3000px', true],
])('a click reaches into a frame that is %s', async ([, frameStyle, style, crossSite], { driver, site }) => {
  const inner = site.page(`${RECORD}<div id=it style="width: 20px; height: 20px; ${style}"></div>`);
  await driver.go(
    site.page(`<iframe style="${frameStyle}" src="${crossSite ? site.crossSite(inner) : inner}"></iframe>`),
  );
  await driver.post('/frame', { id: 0 });
  await (await driver.find('#it')).click();
  expect(await driver.run('return clicks')).toEqual(['it']);
});

test('clicks during a smooth scroll land, and nothing else gets them', async ({ driver, site }) => {
  const rows = Array.from({ length: 200 }, (_, index) => `<div id=r${index} style="height: 20px">row</div>`);
  await driver.go(site.page(RECORD + rows.join('')));
  const ids = ['r20', 'r22', 'r24'];
  for (const id of ids) {
    const row = await driver.find(`#${id}`);
    await driver.run(
      `scrollTo(0, 0); scrollTo({ top: 2000, behavior: 'smooth' }); return new Promise((done) => (onscroll = done))`,
    );
    await row.click();
  }
  expect(await driver.run('return clicks')).toEqual(ids);
});

test.for([
  ['another element', '<div id=other style="height: 3000px"></div>'],
  ['a frame', '<iframe style="height: 3000px"></iframe>'],
])('a click is repeated when the page scrolls %s under the pointer', async ([, below], { driver, site }) => {
  const dodge = `addEventListener('mousemove', (event) => event.target.id === 'it' && !window.dodged && scrollTo(0, (dodged = 300)))`;
  await driver.go(site.page(`${RECORD}<div id=it style="width: 99px">it</div>${below}<script>${dodge}</script>`));
  await (await driver.find('#it')).click();
  expect(await driver.run('return [clicks, dodged]')).toEqual([['it'], 300]);
});

test('a click fails on an element that always moves away', async ({ driver, site }) => {
  const flee = `style.marginLeft = parseInt(style.marginLeft || 0) + 60 + 'px'`;
  await driver.go(site.page(`${RECORD}<div id=it style="width: 20px" onmousemove="${flee}">it</div>`));
  await expectError((await driver.find('#it')).click(), 'element click intercepted', 'moved away');
  expect(await driver.run('return clicks')).toEqual([]);
});

test('under mobile emulation a click is a tap', async ({ mapper, site }) => {
  const mobileEmulation = { deviceMetrics: { width: 360, height: 640, pixelRatio: 2 } };
  const driver = await Driver.start(mapper, { 'goog:chromeOptions': { mobileEmulation } });
  await driver.go(
    site.page(`<button style="margin: 3000px 700px">go</button><script>seen = [];
      for (const type of ['touchstart', 'touchend', 'click']) addEventListener(type, (e) => seen.push(type + ' ' + e.target.localName))</script>`),
  );
  await (await driver.find('button')).click();
  expect(await driver.run('return seen')).toEqual(['touchstart button', 'touchend button', 'click button']);
  await driver.delete();
});

test('a move with a duration jumps, so a hover menu stays open', async ({ driver, site }) => {
  await driver.go(
    site.page(`${RECORD}<style>#bar { display: none; width: 600px; text-align: right } #menu:hover #bar { display: block }</style>
      <div id=menu style="width: 50px; height: 99px"><div style="height: 99px"></div><div id=bar><b id=item>item</b></div></div>`),
  );
  const moveTo = async (selector) => ({
    type: 'pointerMove',
    origin: await driver.find(selector),
    x: 0,
    y: 0,
    duration: 100,
  });
  const press = ['pointerDown', 'pointerUp'].map((type) => ({ type, button: 0 }));
  const actions = [await moveTo('#menu'), await moveTo('#item'), ...press];
  await driver.post('/actions', { actions: [{ type: 'pointer', id: 'mouse', actions }] });
  expect(await driver.run('return clicks')).toEqual(['item']);
});

test('a pen hovers before it is down', async ({ driver, site }) => {
  await driver.go(
    site.page(`<script>onpointermove = (event) => event.pointerType === 'pen' && (document.title = event.x)</script>`),
  );
  const actions = [{ type: 'pointerMove', x: 30, y: 30 }];
  await driver.post('/actions', {
    actions: [{ type: 'pointer', id: 'pen', parameters: { pointerType: 'pen' }, actions }],
  });
  expect(await driver.get('/title')).toBe('30');
});

test('blank lines among the paths of an upload name no file', async ({ driver, site }) => {
  await driver.go(site.page('<input type=file multiple>'));
  const input = await driver.find('input');
  await expectError(input.type('\n'), 'invalid argument', 'path of a file');
  await input.type(`${import.meta.filename}\n\n`);
  expect(await driver.run('return [...arguments[0].files].map((file) => file.name)', input)).toEqual([
    'classic-clicks.test.ts',
  ]);
});
