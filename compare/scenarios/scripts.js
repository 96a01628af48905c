// What scripts return, and what they are given.
import { ELEMENT } from '../visit.js';

const PAGE = `<!doctype html><title>Values</title><body id=body>
  <ul id=list><li id=one class="a b" data-k=v style="color: red">one<li id=two>two<!--note--></ul>
  <form id=form><input id=field name=length value=text><select id=choice><option id=option>o</select><input id=file type=file></form>
  <div id=host><template shadowrootmode=open><b id=inner>in</b></template></div>
  <svg id=svg viewBox="0 0 9 9"><rect id=shape width=5 height=5 /></svg><iframe id=frame srcdoc="<p>framed"></iframe>
  <script>const $ = (id) => document.getElementById(id)</script>`;

const LEAVES = String.raw`undefined
  null
  true
  0
  -0
  1.5
  -7
  2 ** 31
  2 ** 53
  2 ** 64
  1e-7
  NaN
  Infinity
  10n
  ''
  'é\u{1F600}\n\0"'
  '\ud800'
  Symbol('s')
  function named() {}
  Object.assign(() => {}, { a: 1 })
  class A {}
  /a/g
  new Error('e')
  Object.assign(new TypeError('e'), { code: 3 })
  new DOMException('m', 'AbortError')
  new Map([[1, 2]])
  new Set([1, 2])
  new WeakMap()
  new Uint8Array([1, 2])
  new Float32Array(0)
  new ArrayBuffer(2)
  new Number(3)
  new String('ab')
  new Boolean(false)
  new URL('http://a.test/b?c')
  new URLSearchParams('a=1')
  new Headers({ a: '1' })
  new Blob(['a'])
  new File(['a'], 'a.txt', { lastModified: 5 })
  new DOMRect(1, 2, 3, 4)
  new DOMPoint(1, 2)
  Promise.resolve(4)
  [1, , 3]
  [1, 2].values()
  (function () { return arguments })(1, 'b')
  (function* () { yield 1 })()
  ({ length: 2, 0: 'a', 1: 'b' })
  ({ length: 0 })
  ({ length: 'long' })
  ({ length: 2, 0: 'a', 1: $('one'), extra: 1, [Symbol.iterator]: [][Symbol.iterator] })
  ({ length: 1, *[Symbol.iterator]() { yield 5; yield 6 } })
  ({ nodeType: 3, a: 1 })
  ({ window: 1, status: 7, value: 2 })
  ({ toJSON: 5 })
  ({ get a() { return 1 } })
  ({ get a() { throw new Error('getter') } })
  ({ toJSON() { throw new Error('toJSON') } })
  Object.create(null)
  Object.create({ inherited: 1, method() {} })
  Object.defineProperty({}, 'hidden', { value: 1 })
  new (class { own = 1; #hidden = 2; get accessor() { return 3 } method() {} })()
  new (class extends Array {})(2).fill(1)
  new Proxy({ a: 1 }, {})
  new Proxy([1], {})
  ((a) => (a.self = a))({})
  ((a) => [a, a])({ twice: 1 })
  Math
  $('one')
  $('form')
  $('choice')
  $('shape')
  $('frame')
  $('host').shadowRoot
  $('host').shadowRoot.firstChild
  $('one').firstChild
  $('two').lastChild
  $('one').attributes
  $('one').attributes[0]
  $('one').classList
  $('one').dataset
  $('one').style
  $('one').getBoundingClientRect()
  $('one').getClientRects()
  $('list').children
  $('list').childNodes
  $('two').childNodes
  $('form').elements
  $('choice').options
  $('file').files
  $('field').validity
  $('svg').viewBox
  $('shape').getBBox()
  $('shape').className
  $('frame').contentWindow
  document
  document.doctype
  document.documentElement
  document.all
  document.querySelectorAll('li')
  document.createElement('p')
  document.createTextNode('t')
  document.createDocumentFragment()
  document.styleSheets
  new DOMParser().parseFromString('<p>', 'text/html').body
  window
  location
  history.state
  localStorage
  navigator.languages
  screen.orientation`.split(/\n\s*/);

/** These differ on purpose. Inside a larger value they would hide what else differs. */
const LONERS = [
  `new Date(0)`,
  `new Date(NaN)`,
  `({ nodeType: 1 })`,
  `JSON.parse('{"__proto__":1}')`,
  `$('frame').contentDocument.body`,
  `({ toJSON: () => $('one') })`,
];

function expression(random, depth = 0) {
  if (depth > 1 || random.chance(0.65)) return random.pick(LEAVES);
  const inner = () => expression(random, depth + 1);
  return random.pick([
    () => `[${random.list(0, 3, inner).join(', ')}]`,
    () => `({ ${random.list(0, 3, (index) => `k${index}: ${inner()}`).join(', ')} })`,
    () => `({ toJSON: () => (${random.pick(['1', 'null', '"a"', '[1, { a: 2 }]'])}) })`,
    () => `Promise.resolve(${inner()})`,
    () => `new (class { toJSON() { return ${inner()} } })()`,
  ])();
}

const BODIES = String.raw`
  return
  return 1 // comment
  /* open
  }
  return {
  throw new Error('thrown')
  throw 'text'
  throw null
  throw { code: 7, message: 'coded' }
  return Promise.reject(new Error('rejected'))
  return Promise.reject()
  return missing
  return this === window
  'use strict'; return this === window
  return typeof arguments.callee
  return await Promise.resolve(1)
  var await = 2; return await
  return 'await'
  return { then(resolve) { resolve(3) } }
  var local = 1; return window.local
  leaked = 1; return window.leaked
  return [typeof result, typeof args, typeof script, typeof resolve, typeof first, typeof fail]
  return navigator.userActivation.isActive
  return navigator.webdriver`.split(/\n\s*/);

const CALLBACK_BODIES = `arguments[0]()
  arguments[0](1, 2)
  arguments[0](1); arguments[0](2)
  arguments[0](1); throw new Error('late')
  throw new Error('early')
  setTimeout(arguments[0], 1, 'later')
  arguments[0](Promise.reject(new Error('rejected')))
  arguments[0](new Error('given'))
  arguments[0](arguments.length)
  arguments[0](await 1)
  await null; throw new Error('after await')
  setTimeout(arguments[0], 1, 'called'); return 'returned'
  setTimeout(arguments[0], 1, 'called'); return Promise.resolve('promised')
  return Promise.reject(new Error('rejected'))`.split(/\n\s*/);

/** What frameworks and old libraries do to a page. */
const MEDDLING = [
  'Array.prototype.toJSON = function () { return "meddled" }',
  'Object.prototype.extra = function () {}',
  'Array.prototype.extra = function () {}',
  'Array.from = () => []',
  'window.Promise = class {}',
  'window.Symbol = undefined',
  'window.JSON = {}',
  'window.Node = window.Element = window.Window = function () {}',
];

function json(random, elements, depth = 0) {
  const inner = () => json(random, elements, depth + 1);
  const leaves = [null, true, 0, -1.5, 2 ** 40, 1e21, '', 'a"\\\n\u2028é😀', [], {}, { length: 1 }];
  if (random.chance(0.25)) return random.pick(elements);
  if (depth > 1 || random.chance(0.5)) return random.pick(leaves);
  return random.chance(0.5) ? random.list(0, 3, inner) : { a: inner(), [random.pick(['', 'b c', '0'])]: inner() };
}

export default {
  'script results': {
    readOnly: true,
    async run(t) {
      await t.open(PAGE);
      for (let count = 0; count < 40; count++) {
        const value = t.random.chance(0.03) ? t.random.pick(LONERS) : expression(t.random);
        if (t.random.chance(0.8)) await t.script(`return ${value}`);
        else await t.post('/execute/async', { script: `arguments[0](${value})`, args: [] });
      }
      for (const script of t.random.some(BODIES, 6)) await t.script(script);
      for (const script of t.random.some(CALLBACK_BODIES, 4)) await t.post('/execute/async', { script, args: [] });
    },
  },

  'script arguments': {
    readOnly: true,
    async run(t) {
      const { random } = t;
      const meddling = random.chance(0.5) ? random.pick(MEDDLING) : '';
      const { one, two, inner, shape, form } = await t.open(PAGE);
      await t.evaluate(`$('two').remove(); ${meddling}`);
      const elements = [
        one,
        one,
        inner,
        shape,
        form,
        random.pick([two, { [ELEMENT]: 'unknown' }, { ...one, more: 1 }]),
      ];
      for (let count = 0; count < 15; count++) {
        const script = random.pick([
          'return arguments',
          'return arguments[0]',
          'return [typeof arguments[0], `${arguments[0]}`]',
        ]);
        await t.script(`${script} // ${meddling}`, ...random.list(0, 3, () => json(random, elements)));
      }
    },
  },
};
