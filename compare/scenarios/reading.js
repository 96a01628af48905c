// Commands that read a page and change nothing.
import { BOX_STYLES, TEXT_STYLES, tree } from '../pages.js';
import { ELEMENT, SHADOW } from '../visit.js';

const PROPERTIES = `color background-color backgroundColor border-top-color border-color outline-color caret-color fill
  text-decoration-color font-size fontSize font-weight font font-family z-index zIndex float cssFloat width height margin
  marginTop padding border background display opacity transform line-height content --custom --Missing COLOR unknown
  webkitTransform -webkit-transform length cssText box-shadow`.split(/\s+/);
const DECLARATIONS =
  `color:red|color:#0a08|color:transparent|color:oklch(0.5 0.1 20)|color:color(srgb 1 0 0)|color:hsl(9 50% 50%)
  |background:blue|background:rgba(1,2,3,.25)|border:1px solid green|outline:1px solid|font:bold 1.3em serif|float:left|width:33.3%
  |z-index:4;position:relative|--custom: a  b |margin:1px 2px|opacity:.3|transform:scale(2)|display:none|box-shadow:1px 1px red`.split(
    '|',
  );

const CONTROLS = `<!doctype html><title> A
  title&nbsp;</title><body id=body><form id=form name=f action=go novalidate>
  <input id=text name=id value=v required readonly=no maxlength=3 tabindex=2 autofocus=false><input id=box type=checkbox checked=false>
  <input id=radio type=radio disabled><input id=number type=number value=1.50><input id=date type=date value=2030-01-02>
  <fieldset id=set disabled><legend id=legend><input id=spared></legend><input id=barred><p id=inside>p</p></fieldset>
  <select id=list multiple><option id=first selected>a<optgroup id=group disabled><option id=second value=2>b</select>
  <select id=off disabled><option id=third>c</select><textarea id=area wrap=hard>t</textarea><label id=label for=text>Name</label>
  <button id=button aria-label=Send formnovalidate>b</button></form>
  <a id=link href="../x?y#z" download class=" a  b " style="color:RED" onclick="go()" data-Key=1 disabled draggable=true>link</a>
  <img id=image src=/none alt=Alt ismap><div id=div hidden=until-found contenteditable spellcheck=false checked selected=x role=tab>d</div>
  <video id=video controls muted loop playsinline></video><details id=details open></details><ol id=ol reversed compact></ol>
  <table id=table><tr><td id=cell nowrap colspan=2>c</table><h2 id=heading inert>h</h2><x-y id=custom disabled required></x-y>
  <svg id=svg viewBox="0 0 1 1" hidden><linearGradient id=gradient /><a id=svglink href=h /></svg><math id=math><mi id=mi>x</mi></math>
  <script id=script async defer nomodule>document.getElementById('div').own = { a: [1, document.body] }</script>`;
const NAMES =
  `id name value type checked selected disabled required readonly readOnly multiple hidden href src class className
  style onclick data-key DATA-KEY maxlength maxLength tabindex tabIndex autofocus novalidate formnovalidate download draggable
  contenteditable spellcheck controls muted loop playsinline open reversed compact nowrap colspan inert ismap async defer nomodule
  viewBox viewbox action form attributes classList dataset children childNodes firstChild parentNode ownerDocument textContent
  innerText outerHTML tagName own validity valueAsNumber valueAsDate labels options files click offsetWidth missing`.split(
    /\s+/,
  );

const LOCATORS = {
  'css selector': [
    'div',
    '*',
    'span > *',
    '#e3',
    '[style]',
    'A',
    ':scope > *',
    'body div',
    'svg text',
    'li:last-child',
    '',
    ' ',
    'a[',
    '::before',
    'p:contains(x)',
    'div,',
    '#1',
  ],
  'tag name': [
    'div',
    'DIV',
    'a',
    '*',
    'text',
    'x-custom',
    '',
    'div span',
    'a,b',
    '#e1',
    'svg:text',
    '1',
    'clipPath',
    'clippath',
  ],
  xpath: [
    '//div',
    './/span',
    '.',
    '..',
    '/',
    '*',
    './*[1]',
    '(//*)[last()]',
    '//a/@href',
    '//text()',
    '//nothing/text()',
    'count(//a)',
    '//a[',
    '',
    '//svg:text',
    '//x:y',
    '//xhtml:div',
    '//*[local-name()="svg"]',
    '//a | //b',
    'id("e2")',
    '//*[contains(., "one")]',
    'ancestor::*',
  ],
  'link text': ['Go', 'go', 'Go on', 'Go  on', ' Go', '', 'GO ON', 'Go\non', 'Gone', 'Drawn', `"it's"`],
  'partial link text': ['Go', 'o o', '', ' ', 'GO', 'Gone', 'Draw', '\n', "'"],
  id: ['e1'],
};
const LINKS = `<a id=l1 href=#>Go</a><a id=l2> Go
  on </a><a id=l3 style="text-transform:uppercase">go on</a><a id=l4>Go<br>on</a><a id=l5 hidden>Gone</a><a id=l6>&nbsp;Go&nbsp;</a>
  <a id=l7>"it's"</a><svg id=drawing><clipPath id=clip /><a id=l8><text id=drawn y=20>Drawn</text></a></svg>`;

const readOnly = (run) => ({ readOnly: true, run });

export default {
  text: readOnly(async (t) => {
    const elements = await t.open(`<!doctype html><body id=body>${tree(t.random, TEXT_STYLES, { styled: 0.35 })}`);
    for (const { path } of Object.values(elements)) {
      await t.get(`${path}/text`);
      await t.get(`${path}/displayed`);
    }
  }),

  layout: readOnly(async (t) => {
    const { random } = t;
    const root = () =>
      random.pick([
        '',
        '',
        '',
        '',
        'overflow:hidden',
        'overflow-x:hidden',
        'overflow:auto;height:100%',
        'direction:rtl',
      ]);
    const start = `${random.chance(0.85) ? '<!doctype html>' : ''}<html id=html style="${root()}"><body id=body style="${root()}">`;
    const elements = await t.open(start + tree(random, BOX_STYLES, { specials: 0.12, styled: 0.7 }));
    if (random.chance(0.3))
      await t.evaluate('for (const each of document.querySelectorAll("*")) each.scrollTo(60, 300)');
    for (const { path } of Object.values(elements)) {
      await t.get(`${path}/displayed`);
      await t.get(`${path}/${random.pick(['rect', 'text'])}`);
    }
  }),

  'css values': readOnly(async (t) => {
    const { random } = t;
    const paragraph = (index) => `<p id=p${index} style="${random.some(DECLARATIONS, 5).join(';')}">text`;
    const elements = Object.values(await t.open(`<!doctype html>${random.list(4, 4, paragraph).join('')}`));
    for (const name of random.some(PROPERTIES, 25)) await t.get(`${random.pick(elements).path}/css/${name}`);
  }),

  'attributes and properties': readOnly(async (t) => {
    const { random } = t;
    const elements = await t.open(CONTROLS);
    for (const [id, { path }] of random.some(Object.entries(elements), 10)) {
      const tag = new RegExp(`id=${id}\\b[^>]*`).exec(CONTROLS)[0];
      const present = NAMES.filter((name) => tag.toLowerCase().includes(` ${name.toLowerCase()}`));
      for (const name of [...random.some(present, 2), random.pick(NAMES)]) await t.get(`${path}/attribute/${name}`);
      for (const name of [...random.some(present, 1), ...random.some(NAMES, 2)])
        await t.get(`${path}/property/${name}`);
      await t.get(
        `${path}/${random.pick(['name', 'enabled', 'enabled', 'selected', 'computedrole', 'computedlabel', 'shadow'])}`,
      );
    }
    await t.get(random.pick(['/title', '/source', '/url']));
  }),

  locators: readOnly(async (t) => {
    const { random } = t;
    const shadow = `<div id=host><template shadowrootmode=open><div id=shaded>${LINKS.replaceAll('id=', 'id=s')}</div></template></div>`;
    const { host, ...elements } = await t.open(
      `<!doctype html><body id=body>${LINKS}${shadow}${tree(random, [], { styled: 0 })}`,
    );
    const root = (await t.setUp('GET', `${host.path}/shadow`))[SHADOW];
    t.name(root, 'root');
    const starts = ['', '', '', elements.body.path, `/shadow/${root}`];
    for (let count = 0; count < 40; count++) {
      const using = random.pick(
        Object.keys(LOCATORS).flatMap((name) => (name === 'id' ? name : [name, name, name, name])),
      );
      const start = random.chance(0.2) ? random.pick(Object.values(elements)).path : random.pick(starts);
      await t.post(
        `${start}/${random.pick(['element', 'elements'])}`,
        { using, value: random.pick(LOCATORS[using]) },
        (found) => [found].flat().map((each) => each[ELEMENT]),
      );
    }
  }),

  'other documents': readOnly(async (t) => {
    const [type, content] = t.random.pick([
      ['text/plain', 'plain <b>\n text'],
      ['application/json', '{"a": 1}'],
      [
        'image/svg+xml',
        '<svg xmlns="http://www.w3.org/2000/svg"><title>T</title><text id="a" y="20" fill="red">Drawn</text></svg>',
      ],
      [
        'application/xhtml+xml',
        '<html xmlns="http://www.w3.org/1999/xhtml"><head><title>T</title></head><body><p id="a">x<br/>y</p></body></html>',
      ],
      [
        'text/xml',
        '<?xml version="1.0"?><?xml-stylesheet type="text/css" href="data:text/css,"?><r xmlns:x="urn:x"><x:Item id="a">i</x:Item></r>',
      ],
      ['text/html', '<frameset id=a cols="*,*"><frame name=left><frame></frameset>'],
      ['text/html', '<!-- before --><p id=a>&nbsp;&amp; <svg><use xlink:href="#a"/></svg>'],
    ]);
    const { a } = await t.open(content, { headers: { 'content-type': type } });
    for (const path of ['/title', '/source', '/element/active']) await t.get(path);
    for (const value of ['//*', '//svg:text', '//x:Item', '//p', '//xhtml:p'])
      await t.post('/elements', { using: 'xpath', value });
    for (const what of a ? ['text', 'name', 'displayed', 'enabled', 'css/color', 'rect', 'attribute/id'] : [])
      await t.get(`${a.path}/${what}`);
  }),
};
