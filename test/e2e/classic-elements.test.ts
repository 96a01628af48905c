import { createClassicTest, ELEMENT } from '../support/classic.ts';
import { expect, expectError } from '../support/fixtures.ts';

const test = createClassicTest();

test('each strategy finds elements, on a page that has replaced built-ins', async ({ driver, site }) => {
  await driver.go(
    site.page(`<p><a id=link href=#>a <b>bold</b> link</a></p>
      <script>Document.prototype.querySelectorAll = Array.prototype.map = JSON.stringify = Promise = Node = null</script>`),
  );
  const link = await driver.find('#link');
  const others = { 'link text': 'a bold link', 'partial link text': 'ld li', 'tag name': 'a', xpath: '//p/a' };
  for (const [using, value] of Object.entries(others)) expect((await driver.find(value, using)).id).toBe(link.id);
  expect(await driver.run('return [arguments[0].of[0], 1]', { of: [link] })).toEqual([{ [ELEMENT]: link.id }, 1]);
  expect(await driver.post('/execute/async', { script: 'arguments[0](7)', args: [] })).toBe(7);
  expect(await driver.post('/elements', { using: 'css selector', value: 'i' })).toEqual([]);
  await expect(driver.find('i')).rejects.toMatchObject({ code: 'no such element', status: 404 });
  await expectError(driver.find('a['), 'invalid selector', 'a[');
  await expectError(driver.find('//a/text()', 'xpath'), 'invalid selector');
});

test('XPath knows the prefixes of the namespaces in use, and a tag name cannot be empty', async ({ driver, site }) => {
  await driver.go(site.page('<svg><text y=20>Sales</text></svg>'));
  expect(await (await driver.find('//svg:svg/svg:text', 'xpath')).get('text')).toBe('Sales');
  await expectError(driver.find('//other:text', 'xpath'), 'invalid selector');
  await expectError(driver.find('', 'tag name'), 'invalid selector');
});

test('the implicit wait sees a change that is no mutation, and outlasts a navigation', async ({ driver, site }) => {
  await driver.go(site.page('<input id=box type=checkbox>'));
  await driver.post('/timeouts', { implicit: 60_000 });
  await driver.run('setTimeout(() => (box.checked = true), 50)');
  expect(await (await driver.find(':checked')).get('name')).toBe('input');
  await driver.run('setTimeout(() => (location = arguments[0]), 50)', site.crossSite(site.page('<h1>next')));
  expect(await (await driver.find('h1')).get('text')).toBe('next');
});

test('lists and styles come as suites written for chromedriver read them', async ({ driver, site }) => {
  await driver.go(site.page('<p id=a style="font-size: 13px">'));
  const p = await driver.find('p');
  expect(await p.get('css/fontSize')).toBe('13px');
  expect(await p.get('property/attributes')).toMatchObject([{ name: 'id', value: 'a' }, { name: 'style' }]);
  const likeJQuery = 'return { 0: a, length: 1, prevObject: document, [Symbol.iterator]: [][Symbol.iterator] }';
  expect(await driver.run(likeJQuery)).toEqual([p.toJSON()]);
});

test('the implicit wait covers finding and clicking', async ({ driver, site }) => {
  await driver.go(site.page('<body>'));
  await driver.post('/timeouts', { implicit: 60_000 });
  await driver.run(`setTimeout(() => (document.body.innerHTML = '<button hidden onclick="document.title = 1">'), 50)`);
  const button = await driver.find('button');
  await driver.run('setTimeout(() => (arguments[0].hidden = false), 50)', button);
  await button.click();
  expect(await driver.get('/title')).toBe('1');
});

test('a reference goes stale with its node or its document', async ({ driver, site }) => {
  await driver.go(site.page('<p></p><iframe></iframe>'));
  const [removed, frame] = [await driver.find('p'), await driver.find('iframe')];
  await driver.run('arguments[0].remove()', removed);
  await expectError(removed.get('text'), 'stale element reference');
  await driver.post('/frame', { id: frame });
  await expectError(frame.get('text'), 'no such element');
  await driver.post('/refresh');
  await expectError(frame.get('text'), 'stale element reference');
});

test('closed shadow roots can be searched and clicked in', async ({ driver, site }) => {
  await driver.go(
    site.page(`<input><div id=host>label</div><script>
      host.attachShadow({ mode: 'closed' }).innerHTML = '<button onclick="document.title = 1"><slot></slot></button>'</script>`),
  );
  const [root] = Object.values<string>(await (await driver.find('#host')).get('shadow'));
  const button = await driver.post(`/shadow/${root}/element`, { using: 'xpath', value: './/button' });
  await driver.post(`/element/${button[ELEMENT]}/click`);
  expect(await driver.get('/title')).toBe('1');
  await expectError((await driver.find('input')).get('shadow'), 'no such shadow root');
});

test('text is what a user sees', async ({ driver, site }) => {
  const cases = {
    '<p> one\n two </p><p>three<br><br>four</p>': 'one two\nthree\n\nfour',
    'a<span hidden>b</span><i style="opacity: 0">c</i><u style="visibility: hidden">d<b style="visibility: visible">e</b></u>':
      'ae',
    '<pre> a  b\nc</pre>': ' a  b\nc',
    '<table><tr><td>a</td><td>b</td></tr><tr><td>c</td></tr></table>': 'a b\nc',
    '<b style="text-transform: capitalize">it\'s a&nbsp;dog</b>': "It's A Dog",
    '<select><option>a</option><option>b</option></select>': 'a\nb',
    '<details><summary>a</summary>b<p>c</p></details>': 'a',
    '<b>a</b> <span> </span><b>b</b><span> </span><b>c</b>': 'a b c',
    '<span style="display: contents">a</span><script>0</script>': 'a',
  };
  await driver.go(
    site.page(
      Object.keys(cases)
        .map((html, index) => `<div id=c${index}>${html}</div>`)
        .join(''),
    ),
  );
  for (const [index, [html, text]] of Object.entries(cases).entries()) {
    expect(await (await driver.find(`#c${index}`)).get('text'), html).toBe(text);
  }
});

test('displayedness follows size, overflow and position', async ({ driver, site }) => {
  const cases = {
    '<p class=it style="margin-top: 300vh">below the fold</p>': true,
    '<div style="height: 9px; overflow: auto"><p class=it style="margin-top: 900vh">scrollable</p></div>': true,
    '<div class=it style="height: 0"><b style="float: left">overflowing</b></div>': true,
    '<select><option><option class=it></select>': true,
    '<div style="height: 9px; overflow: hidden"><p class=it style="margin-top: 50px">cut off</p></div>': false,
    '<p class=it style="position: absolute; left: -999px">off the page</p>': false,
    '<div class=it></div>': false,
    '<input class=it type=hidden>': false,
  };
  await driver.go(
    site.page(
      Object.keys(cases)
        .map((html, index) => `<div id=c${index}>${html}</div>`)
        .join(''),
    ),
  );
  for (const [index, [html, displayed]] of Object.entries(cases).entries()) {
    expect(await (await driver.find(`#c${index} .it`)).get('displayed'), html).toBe(displayed);
  }
});

test('state, role and label are read', async ({ driver, site }) => {
  await driver.go(site.page('<label>Agree <input type=checkbox checked disabled style="color: red"></label>'));
  const box = await driver.find('input');
  const names = 'selected enabled name attribute/checked property/type css/color computedrole computedlabel'.split(' ');
  const values = await Promise.all(names.map((name) => box.get(name)));
  expect(values).toEqual([true, false, 'input', 'true', 'checkbox', 'rgba(255, 0, 0, 1)', 'checkbox', 'Agree']);
});

test('a click scrolls clear of a sticky bar, and names what covers its element', async ({ driver, site }) => {
  await driver.go(
    site.page(`<button onclick="document.title = 1" style="margin: 200vh 0">go</button>
      <div id=bar style="position: fixed; inset: auto 0 0; height: 50px"></div>`),
  );
  const button = await driver.find('button');
  await button.click();
  expect(await driver.get('/title')).toBe('1');
  await driver.run('bar.style.height = "100vh"');
  await expectError(button.click(), 'element click intercepted', '<div id="bar"');
});

test('clicks and keys reach a cross-site frame below the fold', async ({ driver, site }) => {
  const inner = site.crossSite(site.page('<input style="margin-top: 400px" onclick="value += 1">'));
  await driver.go(site.page(`<iframe src="${inner}" style="margin: 200vh 40px"></iframe>`));
  await driver.post('/frame', { id: 0 });
  const field = await driver.find('input');
  await field.click();
  await field.type('ab');
  expect(await field.get('property/value')).toBe('1ab');
  await driver.post('/frame/parent');
  await driver.run(
    `document.body.append(Object.assign(document.createElement('div'), { style: 'position: fixed; inset: 0' }))`,
  );
  await driver.post('/frame', { id: await driver.find('iframe') });
  await expectError(field.click(), 'element click intercepted', 'covers the frame');
});

test('keys append, edit and fill each kind of control', async ({ driver, site }) => {
  await driver.go(
    site.page(`<input id=text value=a><input id=email type=email value=a@b><input id=date type=date>
      <select id=list><option>one<option>two</select><div contenteditable><p id=rich>a</p></div><p id=plain>p`),
  );
  const fill = async (id, text, property = 'value') => {
    const element = await driver.find(id);
    await element.type(text);
    return element.get(`property/${property}`);
  };
  expect(await fill('#text', 'Bü😄')).toBe('aBü😄');
  expect(await fill('#text', '\ue009a\ue000new')).toBe('new');
  expect(await fill('#email', '.c')).toBe('a@b.c');
  expect(await fill('#date', '2020-02-03')).toBe('2020-02-03');
  expect(await fill('#list', 'tw')).toBe('two');
  expect(await fill('#rich', 'b', 'textContent')).toBe('ab');
  await expectError(fill('#plain', 'a'), 'element not interactable');
  await (await driver.find('#text')).post('clear');
  expect(await driver.run('return text.value')).toBe('');
});

test('editing shortcuts work with a capital letter', async ({ driver, site }) => {
  await driver.go(site.page('<input value=old>'));
  const field = await driver.find('input');
  const after = async (text) => (await field.type(text), field.get('property/value'));
  expect(await after('\ue009A\ue000new')).toBe('new');
  expect(await after('\ue009AC\ue000-\ue009V')).toBe('-new');
  expect(await after('\ue009AX')).toBe('');
  expect(await after('\ue009z')).toBe('-new');
  expect(await after('\ue009Y')).toBe('');
});

test('the active element is the one with the focus', async ({ driver, site }) => {
  await driver.go(site.page('<input><input id=second>'));
  await (await driver.find('input')).type('\t');
  expect((await driver.get('/element/active'))[ELEMENT]).toBe((await driver.find('#second')).id);
});

test("an element's screenshot shows it alone, also from below the fold", async ({ driver, site }) => {
  await driver.go(site.page('<div style="margin-top: 3000px; width: 40px; height: 30px; background: #00f"></div>'));
  const picture = await (await driver.find('div')).get('screenshot');
  const decode = `return (async (image) => {
    image.src = 'data:image/png;base64,' + arguments[0];
    await image.decode();
    const pen = new OffscreenCanvas(1, 1).getContext('2d');
    pen.drawImage(image, 0, 0, 1, 1);
    return [image.width, image.height, ...pen.getImageData(0, 0, 1, 1).data];
  })(new Image())`;
  expect(await driver.run(decode, picture)).toEqual([40, 30, 0, 0, 255, 255]);
});

test('Enter is the main key, and clearing an empty field leaves it untouched', async ({ driver, site }) => {
  await driver.go(
    site.page(
      `<input required onfocus="seen.push('focus')" onkeydown="seen.push(event.code)"><script>seen = []</script>`,
    ),
  );
  const field = await driver.find('input');
  await field.post('clear');
  await field.type('\ue007');
  expect(await driver.run('return seen')).toEqual(['focus', 'Enter']);
});

test('actions scroll to each element that they start from', async ({ driver, site }) => {
  await driver.go(
    site.page('<body onclick="document.title += event.target.id"><p id=a>a<p id=b style="margin-top: 300vh">b'),
  );
  const click = (origin) => [
    { type: 'pointerMove', x: 0, y: 0, origin },
    { type: 'pointerDown', button: 0 },
    { type: 'pointerUp', button: 0 },
  ];
  const actions = [...click(await driver.find('#b')), ...click(await driver.find('#a'))];
  await driver.post('/actions', { actions: [{ type: 'pointer', id: 'mouse', actions }] });
  expect(await driver.get('/title')).toBe('ba');
  await driver.run('onclick = (event) => (document.title = event.detail)');
  await driver.post('/actions', { actions: [{ type: 'pointer', id: 'mouse', actions: actions.slice(3) }] });
  expect(await driver.get('/title')).toBe('1');
});

test('scripts return JSON, windows and errors', async ({ driver, site }) => {
  await driver.go(site.page(`<p></p><iframe src="${site.crossSite('/inner')}"></iframe>`));
  const p = (await driver.find('p')).toJSON();
  const script = 'const p = arguments[0]; return { list: [p, p, NaN, undefined], date: new Date(0), n: await 1 }';
  expect(await driver.run(script, p)).toEqual({ list: [p, p, null, null], date: '1970-01-01T00:00:00.000Z', n: 1 });
  expect(await driver.run('return arguments[0] === frames[0]', await driver.run('return frames[0]'))).toBe(true);
  expect(await driver.run('return typeof jsonClone + typeof args')).toBe('undefinedundefined');
  await expectError(driver.run('throw new Error("boom")'), 'javascript error', 'boom');
  await expectError(driver.run('const a = []; a.push(a); return a'), 'javascript error', 'circular');
  await expectError(driver.run('return ('), 'javascript error', 'SyntaxError');
  await expectError(
    driver.post('/execute/async', { script: 'location.reload()', args: [] }),
    'javascript error',
    'unloaded',
  );
  await driver.post('/timeouts', { script: 20 });
  await expectError(driver.post('/execute/async', { script: '', args: [] }), 'script timeout');
});
