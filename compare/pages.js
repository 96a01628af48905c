// Generators of pages. Every element that a scenario may ask about has an id.

const SPACES = [
  '',
  '',
  ' ',
  ' ',
  ' ',
  '  ',
  '\n',
  ' \n\t ',
  '&nbsp;',
  ' &nbsp; ',
  '&#13;&#10;',
  '\u2003',
  '\u2028',
  '\f',
];
const WORDS = [
  'one',
  'Two',
  'THREE',
  "it's",
  'a-b',
  'x_y',
  'éa',
  'straße',
  '3rd',
  '(in)',
  'a.b',
  '日本',
  '😀',
  'z\u200bw',
  'so\u00adft',
  '\u200eltr',
  '&lt;',
];

export const words = (random) =>
  random.pick(SPACES) + random.list(0, 3, () => random.pick(WORDS) + random.pick(SPACES)).join('');

const values = (property, list) => list.split(' ').map((value) => `${property}:${value}`);

export const TEXT_STYLES = [
  ...values('display', 'none block inline inline-block flex inline-flex grid inline-grid contents list-item flow-root'),
  ...values('display', 'table inline-table table-row table-cell table-caption table-column'),
  ...values('white-space', 'pre pre-wrap pre-line nowrap break-spaces normal'),
  ...values('text-transform', 'uppercase lowercase capitalize none'),
  ...values('visibility', 'hidden visible collapse'),
  'opacity:0',
  'float:left',
  'font-size:0',
  'position:absolute',
  'content-visibility:hidden',
];

export const BOX_STYLES = [
  ...values('display', 'none block inline inline-block flex contents'),
  ...values('overflow', 'hidden hidden auto scroll clip'),
  ...values('overflow-x', 'hidden auto'),
  ...values('overflow-y', 'hidden scroll'),
  ...values('width', '0 30px 200px 1500px'),
  ...values('height', '0 0 20px 100px 1500px'),
  ...values('margin-left', '-3000px -40px 300px 2000px'),
  ...values('margin-top', '-3000px -10px 150px 2000px'),
  ...values('position', 'absolute relative fixed sticky'),
  'position:absolute;left:-9999px',
  'position:absolute;top:900px',
  'position:fixed;top:2000px',
  'position:relative;left:250px',
  ...values('transform', 'scale(0) scale(1.5) rotate(30deg) translateX(-2000px) translateY(40px)'),
  ...values('visibility', 'hidden visible'),
  ...values('opacity', '0 0.5'),
  'zoom:1.5',
  'direction:rtl',
  'float:right',
  'padding:7.3px',
  'border:3px solid',
  'clip-path:inset(50%)',
  'position:absolute;clip:rect(0,0,0,0)',
];

/** Markup that is laid out in a way of its own. `at()` gives an element its attributes, and `inner()` its content. */
const SPECIALS = [
  (at) => `<br${at()}>`,
  (at) => `<br><br${at()}>`,
  (at) => `<hr${at()}>`,
  (at) => `<img${at()} width=20 height=10 alt=picture>`,
  (at) => `<input${at()} value=typed>`,
  (at) => `<input${at()} type=hidden>`,
  (at, inner, text) => `<textarea${at()}>${text()}</textarea>`,
  (at, inner, text) => `<button${at()}>${text()}</button>`,
  (at, inner, text) => `<a${at()} href=#>${text()}<b${at()}>${text()}</b></a>`,
  (at, inner, text) =>
    `<select${at()}><option${at()}>${text()}<optgroup${at()} label=g><option${at()}>${text()}</select>`,
  (at, inner, text) => `<datalist${at()}><option${at()}>${text()}</datalist>`,
  (at, inner, text) =>
    `<table${at()}><caption${at()}>${text()}</caption><tr${at()}><th${at()}>${text()}<td${at()}>${inner()}<tr><td><td${at()}>${text()}</table>`,
  (at, inner, text) => `<ul${at()}><li${at()}>${inner()}</li><li${at()}>${text()}</li></ul>`,
  (at, inner, text) => `<details${at()}><summary${at()}>${text()}</summary>${inner()}</details>`,
  (at, inner, text) => `<details${at()} open><summary${at()}>${text()}</summary>${inner()}</details>`,
  (at, inner) => `<dialog${at()}>${inner()}</dialog>`,
  (at, inner) => `<div${at()} hidden>${inner()}</div>`,
  (at, inner, text) => `<noscript${at()}>${text()}</noscript><script${at()}>//code</script>`,
  (at, inner, text) => `<canvas${at()} width=20 height=20>${text()}<b${at()}>fallback</b></canvas>`,
  (at, inner, text) => `<ruby${at()}>${text()}<rt${at()}>${text()}</rt></ruby>`,
  (at, inner, text) =>
    `<svg${at()} width=90 height=30><title${at()}>tip</title><g${at()}><text${at()} y=20>${text()}<tspan${at()}>${text()}</tspan></text></g><path${at()} d="M0 5H50" stroke=red /></svg>`,
  (at, inner, text) =>
    `<div${at()}><template shadowrootmode=open>${text()}<span${at()}><slot${at()}>${text()}</slot></span>${inner()}</template>${inner()}<b${at()} slot=none>unslotted</b></div>`,
];

const TAGS = ['div', 'div', 'div', 'span', 'span', 'span', 'section', 'pre', 'em', 'label', 'x-custom'];

/** Nested elements, some with a few of `styles`. */
export function tree(random, styles, { specials = 0.3, styled = 0.5 } = {}) {
  let count = 0;
  const text = () => words(random);
  const at = () =>
    ` id=e${count++}${random.chance(styled) ? ` style="${random.some(styles, random.int(1, 3)).join(';')}"` : ''}`;
  const node = (depth) => {
    if (depth > 3 || (depth > 0 && random.chance(0.35))) return text();
    const inner = () => random.list(0, 3, () => node(depth + 1)).join('');
    if (random.chance(specials)) return random.pick(SPECIALS)(at, inner, text);
    const tag = random.pick(TAGS);
    return `<${tag}${at()}>${inner()}</${tag}>`;
  };
  let html = '';
  while (count < 20) html += node(0);
  return html;
}

/**
 * A script that makes `seen()` give the events of these types since it was last called, each as a line with these fields.
 * A passive listener would get a wheel event's target from before or after the scroll, by chance.
 */
export const recorder = (types, fields = '') => `<script>{
  const lines = [];
  window.seen = () => lines.splice(0);
  for (const type of ${JSON.stringify(types.split(' '))}) addEventListener(type, (event) => {
    const target = event.composedPath()[0];
    const details = ${JSON.stringify(fields.split(' '))}.filter((name) => event[name]).map((name) => name + '=' + event[name]);
    if (target !== window) lines.push([type, target.id || target.nodeName, ...details].join(' '));
  }, { capture: true, passive: false });
}</script>`;
