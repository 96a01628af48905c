// Clicks, keys and actions, compared by the events that the page saw.
import { fileURLToPath } from 'node:url';
import { BOX_STYLES, recorder, tree } from '../pages.js';

const MOUSE = 'mouseover mousemove mousedown mouseup click dblclick auxclick contextmenu';
const STAY = `<script>for (const type of ['submit', 'contextmenu']) addEventListener(type, (event) => event.preventDefault())</script>`;

const CONTROLS = [
  '<input id=c>',
  '<input id=c value="old text">',
  '<input id=c value=old autofocus>',
  '<input id=c maxlength=4 value=ab>',
  '<input id=c value=fixed readonly>',
  '<input id=c value=off disabled>',
  '<input id=c value=gone style="display:none">',
  '<input id=c value=unseen style="visibility:hidden">',
  '<input id=c value=clear style="opacity:0">',
  '<input id=c value=flat style="width:0;height:0;padding:0;border:0">',
  '<input id=c value=away style="position:absolute;left:-999px">',
  '<input id=c value=far style="margin-top:2000px">',
  '<input id=c value=all onfocus="select()">',
  '<input id=c onfocus="next.focus()">',
  '<input id=c required>',
  ...'password search tel url hidden checkbox radio submit button color range date time month'
    .split(' ')
    .map((type) => `<input id=c type=${type}>`),
  '<input id=c type=email value=a@b.test>',
  '<input id=c type=number value=12>',
  '<input id=c type=date value=2030-01-02>',
  '<textarea id=c>two\nlines</textarea>',
  '<select id=c><option>one<option>abc<option>Two</select>',
  '<select id=list><option>one<option id=c>two</select>',
  '<select id=list><option id=c>one<option>two</select>',
  '<select id=list multiple><option selected>one<option id=c>two</select>',
  '<select id=list size=2><option>1<option>2<option>3<option id=c>4</select>',
  '<select id=list><option>one<option id=c disabled>two</select>',
  '<select id=list disabled><option>one<option id=c>two</select>',
  '<select id=list style="opacity:0"><option>one<option id=c>two</select>',
  '<select id=list hidden><option>one<option id=c>two</select>',
  '<button id=c>Go</button>',
  '<button id=c disabled>Go</button>',
  '<label id=c for=next>Label</label>',
  '<a id=c href=#there>link</a>',
  '<div id=c>plain</div>',
  '<div id=c tabindex=0>focusable</div>',
  '<div id=c contenteditable>rich <b>text</b></div>',
  '<div id=c contenteditable></div>',
  '<div id=editor contenteditable><p id=c>first<p>second</div>',
  '<div id=host><template shadowrootmode=open><input id=c value=in></template></div>',
  '<details><summary id=c>More</summary>text</details>',
  '<fieldset disabled><input id=c value=barred></fieldset>',
  '<div inert><input id=c value=inert></div>',
  '<img usemap=#m width=90 height=60 src="data:image/svg+xml,<svg xmlns=\'http://www.w3.org/2000/svg\'/>"><map name=m><area id=c href=#a coords=10,10,40,30></map>',
];

/** Not F1 to F12, of which some open the browser's own windows. */
const SPECIAL_KEYS = Array.from({ length: 0x2a }, (_, index) => String.fromCharCode(0xe000 + index));
const TEXTS = [
  'abc',
  'Ab C',
  '12',
  '1.5',
  '!@"~',
  'é',
  'ß日本',
  '😀',
  'e\u0301',
  'a\nb',
  'a\r\nb',
  'a\tb',
  '\b',
  '',
  ' ',
  '01022031',
  '2031-03-04',
  '#00ff00',
  '\ue009a\ue000',
  '\ue009a\ue000\ue003',
  '\ue008ab1\ue008c',
  '\ue008\ue012\ue012',
  '\ue011x',
  '\ue03da',
  '\ue00aa',
  '\ue009A',
  '\ue032',
];
const text = (random) =>
  random
    .list(1, 2, () =>
      random.pick(random.chance(0.7) ? TEXTS : SPECIAL_KEYS.filter((key) => !'\ue009\ue00a'.includes(key))),
    )
    .join('');

const STATE = `const [c] = arguments;
  return { events: seen(), value: c.value ?? c.innerHTML, checked: c.checked ?? c.selected, caret: [c.selectionStart, c.selectionEnd],
    focus: document.activeElement.id, next: next.value, hash: location.hash }`;

async function openControl(t, events, fields) {
  const control = t.random.pick(CONTROLS);
  const { c, body } = await t.open(
    `<!doctype html><body id=body>${recorder(events, fields)}${STAY}<form id=form>${control}<input id=next><input id=last></form>`,
  );
  // Autofocus comes with a frame, which may be after the load.
  await t.evaluate('return new Promise(requestAnimationFrame).then(seen)');
  return { c, body, look: () => t.post('/execute/sync', { script: STATE, args: [c] }), control };
}

function pointerActions(random, origins) {
  const move = () => {
    const origin = random.pick(['viewport', 'pointer', ...origins]);
    const [x, y] =
      origin === 'viewport' ? [random.int(20, 250), random.int(20, 150)] : [random.int(0, 9), random.int(0, 9)];
    return { type: 'pointerMove', origin, x, y, duration: random.pick([undefined, 0, 40]) };
  };
  const button = random.pick([0, 0, 0, 0, 2]);
  const [down, up] = ['pointerDown', 'pointerUp'].map((type) => ({ type, button }));
  return [move(), ...random.pick([[], [down, up], [down, up, down, up], [down, move(), up], [move(), down, up]])];
}

const BOXES = `<style>body { margin: 0; user-select: none; touch-action: none } div { width: 120px; height: 60px; margin: 10px }</style>
  <div id=a></div><div id=b style="margin-left:140.5px;height:33px"></div><span id=wrapped>two<br>lines</span>`;

/** The list of a `select` would open on `mousedown` and take the next click. */
const WATCH_CLICKS = `<script>
  addEventListener('mousedown', (event) => event.preventDefault());
  addEventListener('click', (event) => {
    event.preventDefault();
    window.clicked ??= { path: event.composedPath(), point: [event.clientX, event.clientY] };
  }, true);
</script>`;
const LAST_CLICK = `const { path = [], point } = window.clicked ?? {};
  const landed = [arguments[0], arguments[0].closest('select')].some((each) => path.includes(each));
  const outcome = { landed, target: path[0]?.id, point, scroll: point && [scrollX, scrollY] };
  window.clicked = undefined;
  for (const each of document.querySelectorAll('*')) each.scrollTo(0, 0);
  return outcome`;

/** Each click starts from an unscrolled page, so that one difference brings no others. */
const clicksIn = (makeBody) => ({
  readOnly: true,
  async run(t) {
    const elements = await t.open(`<!doctype html><body id=body>${WATCH_CLICKS}${makeBody(t.random)}`);
    for (const element of t.random.some(Object.values(elements), 8)) {
      const { error, message } = await t.server.send('POST', `${t.session.path}${element.path}/click`, {});
      t.record(`POST ${element.path}/click`, { error, ...(await t.evaluate(LAST_CLICK, element)) }, message);
    }
  },
});

export default {
  async keys(t) {
    for (let page = 0; page < 3; page++) {
      const { c, body, look, control } = await openControl(
        t,
        'focus blur keydown keypress keyup input change click submit',
        'key code keyCode location shiftKey ctrlKey altKey metaKey',
      );
      for (let count = 0; count < 3; count++) {
        const [kind, keys] = [t.random.next(), text(t.random)];
        if (kind < 0.2) await t.post(`${c.path}/clear`, { control });
        else await t.post(`${(kind < 0.25 ? body : c).path}/value`, { text: keys, control });
        await look();
      }
    }
  },

  async 'clicks on controls'(t) {
    for (let page = 0; page < 3; page++) {
      const { c, look, control } = await openControl(
        t,
        'mousedown mouseup click dblclick focus blur input change submit',
        'detail',
      );
      // A picker that opens would take the next click.
      for (let count = /color|date|time|month|<select id=c/.test(control) ? 1 : 0; count < 2; count++) {
        await t.post(`${c.path}/click`, { control });
        await look();
      }
    }
  },

  'clicks in layouts': clicksIn((random) => tree(random, BOX_STYLES, { specials: 0, styled: 0.4 })),

  'clicks in special markup': clicksIn((random) =>
    tree(random, ['zoom:1.5', 'transform:scale(0.8)', 'margin-top:700px', 'display:block'], {
      specials: 0.6,
      styled: 0.2,
    }),
  ),

  async uploads(t) {
    const { random } = t;
    const kind = random.pick(['', 'multiple', 'multiple', 'hidden', 'multiple style=display:none', 'accept=.png']);
    const { c } = await t.open(`<!doctype html>${recorder('input change')}<input id=c type=file ${kind}>`);
    const file = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
    for (const name of random.some(['run.js', 'site.js', 'missing.js', 'pages.js\nvisit.js'], 3)) {
      const { error } = await t.server.send('POST', `${t.session.path}${c.path}/value`, {
        text: name.split('\n').map(file).join('\n'),
      });
      t.record(`upload ${JSON.stringify(name)} to <input ${kind}>`, { error });
      if (random.chance(0.2)) await t.post(`${c.path}/clear`);
      await t.script('return [...seen(), ...[...c.files].map((file) => file.name)]');
    }
  },

  async wheel(t) {
    const { random } = t;
    const { box, far } = await t.open(
      `<!doctype html>${recorder('wheel', 'deltaX deltaY')}<div id=box style="height:200px"></div><div id=far style="margin:1500px 0;height:90px"></div>`,
    );
    const origin = random.pick(['viewport', box, far]);
    const scroll = {
      type: 'scroll',
      origin,
      x: random.pick([9, 30, 5000]),
      y: 20,
      deltaX: random.pick([0, 30]),
      deltaY: random.pick([50, -50, 400]),
    };
    await t.post('/actions', { actions: [{ type: 'wheel', id: 'wheel', actions: [scroll] }] });
    await t.script('return new Promise((done) => setTimeout(done, 300)).then(seen)');
    await t.delete('/actions');
  },

  async 'clicks in frames'(t) {
    const { random, site } = t;
    const gap = () => `<div style="height:${random.pick([0, 0, 40, 900])}px"></div>`;
    let html = `<!doctype html>${recorder('click keydown')}${gap()}<input id=field style="margin-left:${random.pick([0, 80, 900])}px">${gap()}`;
    const depth = random.int(1, 2);
    for (let level = 0; level < depth; level++) {
      const style = random.pick([
        '',
        'border:9px solid;padding:11px',
        'width:500px;height:1500px',
        'margin-left:1000px',
        'transform:translate(30px,20px)',
      ]);
      const url = site.page(html, { host: random.pick(['127.0.0.1', 'localhost']) });
      html = `<!doctype html>${gap()}<iframe style="${style}" src="${url}"></iframe>${gap()}`;
    }
    await t.open(html);
    for (let level = 0; level < depth; level++) await t.post('/frame', { id: 0 });
    const { field } = await t.elements();
    await t.post(`${field.path}/click`);
    await t.post(`${field.path}/value`, { text: 'ab' });
    await t.script('return [...seen(), field.value]');
  },

  async 'pointer actions'(t) {
    const { random } = t;
    const { a, b, wrapped } = await t.open(
      `<!doctype html>${recorder(MOUSE, 'clientX clientY button buttons detail shiftKey')}${STAY}${BOXES}`,
    );
    const perform = (actions, ...others) =>
      t.post('/actions', { actions: [{ type: 'pointer', id: 'mouse', actions }, ...others] });
    await perform([{ type: 'pointerMove', x: 300, y: 300 }]);
    await t.evaluate('seen()');
    for (let count = 0; count < 5; count++) {
      const shift = {
        type: 'key',
        id: 'keys',
        actions: [{ type: random.pick(['keyDown', 'keyUp']), value: '\ue008' }],
      };
      await perform(pointerActions(random, [a, b, wrapped]), ...(random.chance(0.2) ? [shift] : []));
      await t.script('return seen()');
    }
    await t.delete('/actions');
  },

  async 'key actions'(t) {
    const { random } = t;
    const fields = 'key code keyCode location shiftKey ctrlKey repeat';
    await t.open(
      `<!doctype html>${recorder('keydown keypress keyup input', fields)}<textarea id=area>some text</textarea><input><script>area.focus()</script>`,
    );
    const keys = [
      'a',
      'A',
      '1',
      '!',
      ' ',
      'é',
      '😀',
      '\ue008',
      '\ue050',
      ...SPECIAL_KEYS.filter((key) => !'\ue004\ue009\ue00a'.includes(key)),
    ];
    for (let count = 0; count < 5; count++) {
      const actions = random.list(1, 3, () => {
        const value = random.pick(keys.slice(0, random.pick([9, undefined])));
        return random
          .pick([['keyDown', 'keyUp'], ['keyDown', 'keyUp'], ['keyDown'], ['keyUp']])
          .map((type) => ({ type, value }));
      });
      await t.post('/actions', { actions: [{ type: 'key', id: 'keys', actions: actions.flat() }] });
      await t.script('return [...seen(), area.value]');
    }
    await t.delete('/actions');
    await t.script('return seen()');
  },

  async 'origins out of view'(t) {
    const { random } = t;
    const place = () =>
      `margin:${random.pick([0, 300, 530, 1500])}px 0 0 ${random.pick([0, 0, 1200])}px;width:80px;height:${random.pick([20, 200, 2000])}px`;
    const boxes = ['a', 'b', 'c'].map((id) => `<div id=${id} style="${place()}"></div>`).join('');
    const elements = Object.values(
      await t.open(`<!doctype html>${recorder('click', 'clientX clientY')}${boxes}<p id=none hidden>`),
    );
    for (const origin of random.some(elements, 3)) {
      const move = { type: 'pointerMove', origin, x: random.pick([0, 0, 5, -900]), y: 0 };
      const actions = [move, { type: 'pointerDown', button: 0 }, { type: 'pointerUp', button: 0 }];
      await t.post('/actions', { actions: [{ type: 'pointer', id: 'mouse', actions }] });
      await t.script('return [...seen(), scrollX, scrollY]');
    }
    await t.delete('/actions');
  },

  taps: {
    capabilities: {
      'goog:chromeOptions': { mobileEmulation: { deviceMetrics: { width: 360, height: 640, pixelRatio: 2 } } },
    },
    async run(t) {
      const { random } = t;
      const viewport = random.pick(['<meta name=viewport content="width=device-width">', '']);
      const events = recorder('touchstart touchend pointerdown mousedown click', 'pointerType');
      const boxes = random.list(
        3,
        3,
        (index) =>
          `<button id=b${index} style="display:block;width:150px;height:90px;margin:${random.pick([9, 900])}px ${random.pick([0, 150])}px"></button>`,
      );
      for (const { path } of Object.values(await t.open(`<!doctype html>${viewport}${events}${boxes.join('')}`))) {
        await t.post(`${path}/click`);
        await t.script('return seen()');
      }
    },
  },
};
