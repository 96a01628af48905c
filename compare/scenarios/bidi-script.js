// Remote and local values, exceptions, console entries, channels and located nodes, over BiDi.
import { overBidi } from '../bidi-visit.js';

const PAGE = `<!doctype html><title>Shop</title><body><main id=main class="a b">Text<!-- note --><b hidden>bold</b></main>
  <div id=open><template shadowrootmode=open><i>in</i><slot></slot></template><u>slotted</u></div>
  <div id=closed><template shadowrootmode=closed><i>shut</i></template></div>
  <svg id=art viewBox="0 0 1 1"><a xlink:href=#x></a></svg><input id=field value=v><iframe id=frame></iframe>`;

const PRIMITIVES = [
  'undefined',
  'null',
  'true',
  '0',
  '-0',
  '1.5',
  '1e21',
  'NaN',
  '-Infinity',
  '2n ** 70n',
  '""',
  '"text"',
  '"é\\u{1F600}\\n"',
  '"%"',
  '"12px"',
];

const OBJECTS = [
  'Symbol("s")',
  '() => 1',
  '(class A {})',
  '/a\\/b/giu',
  'new Date(86400000)',
  'new Error("bad")',
  'new WeakMap()',
  'new WeakSet()',
  'new Uint8Array(2)',
  'new ArrayBuffer(2)',
  'new DataView(new ArrayBuffer(1))',
  '[, 1]',
  'new Proxy({}, {})',
  '(function* () {})()',
  '[1].values()',
  'Object.create(null)',
  'Object(1)',
  'Object("s")',
  'new (class P { x = 1; #y = 2; get z() { return 3 } })()',
  '({ get a() { return 1 } })',
  '({ [Symbol()]: 1 })',
  'new DOMException("no", "AbortError")',
  'new URL("http://a.test/")',
  'new Blob([])',
  'main.classList',
  'shared',
  'shared',
  '((a) => ((a.self = a), a))({})',
  '[Promise.resolve(1)]',
  'window',
  'frames[0]',
  'document',
  'main',
  'main.firstChild',
  'main.childNodes[1]',
  'main.attributes[0]',
  'main.children',
  'main.childNodes',
  'art',
  'field',
  'document.doctype',
  'art.firstChild',
  'frame',
  'document.createElement("p")',
  'document.createDocumentFragment()',
  'document.querySelector("#open")',
  'document.querySelector("#open").shadowRoot',
  'document.querySelector("#closed")',
];

function expression(random, depth = 2) {
  if (depth === 0 || random.chance(0.5)) return random.pick(random.chance(0.4) ? PRIMITIVES : OBJECTS);
  const items = random.list(0, 3, () => expression(random, depth - 1));
  return random.pick([
    `[${items.join()}]`,
    `new Set([${items.join()}])`,
    `({ ${items.map((item, index) => `${['b', '1', 'a'][index]}: ${item}`).join()} })`,
    `new Map([${items.map((item) => `[${random.pick(['"k"', '1', 'shared'])}, ${item}]`).join()}])`,
  ]);
}

const LOCAL_LEAVES = [
  { type: 'undefined' },
  { type: 'null' },
  { type: 'boolean', value: false },
  { type: 'bigint', value: '-12' },
  ...[0, 1.5, 'NaN', '-0', 'Infinity'].map((value) => ({ type: 'number', value })),
  ...['', '"\\`${a}\u2028', '</script>'].map((value) => ({ type: 'string', value })),
  ...['2020-07-19T07:34:56.789+01:00', '2020-07-19'].map((value) => ({ type: 'date', value })),
  ...[{ pattern: 'a/b' }, { pattern: '\\d', flags: 'gi' }].map((value) => ({ type: 'regexp', value })),
];

function localValue(random, references, depth = 2) {
  if (depth === 0 || random.chance(0.5)) return random.pick(random.chance(0.2) ? references : LOCAL_LEAVES);
  const type = random.pick(['array', 'set', 'object', 'map']);
  const items = random.list(0, 3, () => localValue(random, references, depth - 1));
  const key = () => random.pick(['a', '0', 'a b', 'constructor', { type: 'number', value: 1 }]);
  return { type, value: type === 'array' || type === 'set' ? items : items.map((item) => [key(), item]) };
}

const serializationOptions = (random) =>
  Object.fromEntries(
    random.some(
      [
        ['maxDomDepth', random.pick([0, 1, 2])],
        ['maxObjectDepth', random.pick([0, 1, 2, null])],
        ['includeShadowTree', random.pick(['none', 'open', 'all'])],
      ],
      random.int(0, 3),
    ),
  );

const SHARED = 'window.shared = { n: 1 }';

const CONSOLE_METHODS = ['log', 'info', 'warn', 'error', 'debug', 'trace', 'dir', 'dirxml', 'table', 'group'];

const ITEMS = [
  '<button>Pay</button>',
  '<button aria-label=Pay>€</button>',
  '<a href=#>Pay now</a>',
  '<h1>pay</h1>',
  '<p>Pay</p>',
  '<img alt=Pay src=data:,>',
  '<label>Pay <input></label>',
  '<p hidden>Pay</p>',
  '<span role=button>Go</span>',
  '<ul><li>Go<li><b>Pay</b> now</ul>',
  '<input type=checkbox title=Go>',
  '<svg><text y=9>Pay</text></svg>',
  '<div><template shadowrootmode=open><button>Go</button></template></div>',
];

const locator = (random) =>
  random.pick([
    { type: 'css', value: random.pick(['button', 'section > *', 'p, a', ':scope > *', '[hidden]', 'text', 'a[', '']) },
    { type: 'xpath', value: random.pick(['//button', './/p', '..', '//a/@href', '//p/text()', 'count(//p)', '//[']) },
    {
      type: 'innerText',
      value: random.pick(['Pay', 'pay', 'Go', 'Pay now', 'now', '']),
      ignoreCase: random.pick([undefined, true]),
      matchType: random.pick([undefined, 'full', 'partial']),
      maxDepth: random.pick([undefined, undefined, 0, 1, 3]),
    },
    {
      type: 'accessibility',
      value: {
        name: random.pick([undefined, 'Pay', 'Go']),
        role: random.pick([undefined, 'button', 'link', 'heading', 'image', 'listitem', 'textbox', 'checkbox']),
      },
    },
  ]);

export default {
  'bidi remote values': overBidi(async (b) => {
    const { random, context } = b;
    await b.open(PAGE);
    const target = { context, sandbox: random.pick([undefined, 'box']) };
    await b.setUp('script.evaluate', { expression: SHARED, target, awaitPromise: false });
    for (let count = 0; count < 60; count++) {
      const value = expression(random);
      await b.send('script.evaluate', {
        expression: random.chance(0.8)
          ? value
          : random.pick([`throw ${value}`, `Promise.reject(${value})`, `Promise.resolve(${value})`, 'null.x', '1 +']),
        target,
        awaitPromise: random.chance(0.7),
        resultOwnership: random.pick([undefined, 'root', 'none']),
        serializationOptions: serializationOptions(random),
      });
    }
  }),

  'bidi local values': overBidi(async (b) => {
    const { random, context } = b;
    await b.open(PAGE);
    const target = { context };
    const own = async (source) =>
      (await b.setUp('script.evaluate', { expression: source, target, awaitPromise: false, resultOwnership: 'root' }))
        .result;
    const [{ handle }, { sharedId }, disowned] = [await own(SHARED), await own('main'), await own('[]')];
    await b.send('script.disown', { handles: [disowned.handle], target }, () => 'done');
    const references = [
      { handle },
      { handle },
      { sharedId },
      { sharedId },
      { handle: disowned.handle },
      { sharedId: 'none' },
    ];
    for (let count = 0; count < 40; count++) {
      await b.send('script.callFunction', {
        functionDeclaration: random.pick([
          '(...all) => all',
          'async (first) => first',
          'function () { return this }',
          'function () { "use strict"; return [this, arguments.length] } // comment',
          '(first) => { throw first }',
          random.pick(['1', '(', 'Array.of']),
        ]),
        arguments: random.list(0, 3, () => localValue(random, references)),
        this: random.chance(0.5) ? localValue(random, references) : undefined,
        target,
        awaitPromise: random.chance(0.7),
      });
    }
  }),

  'bidi console': overBidi(async (b) => {
    const { random } = b;
    await b.open(`${PAGE}<script>${SHARED}; function later(source) { setTimeout(source) }</script>`);
    await b.subscribe(['log.entryAdded']);
    for (let count = 0; count < 25; count++) {
      const values = random.list(1, 3, () => (random.chance(0.6) ? random.pick(PRIMITIVES) : expression(random, 1)));
      const call = random.pick([
        ...Array(4).fill(`console.${random.pick(CONSOLE_METHODS)}(${values.join()})`),
        `console.log("${values.map(() => random.pick(['%s', '%d', '%i', '%f', '%o', '%c'])).join(' ')}", ${values.join()})`,
        `console.assert(false, ${values.join()})`,
        random.pick(['console.count()', 'console.groupEnd()', 'console.clear()', 'console.groupCollapsed()']),
        random.pick(['throw new TypeError("bad")', 'throw "text"', 'missing()', 'throw { a: 1 }']),
      ]);
      await b.evaluate(`later(${JSON.stringify(call)}); later('console.log("end")')`);
      await b.event('log.entryAdded', ({ text }) => text === 'end');
      await b.events(call, ({ params }) => (params.text === 'end' ? undefined : 'log'));
    }
  }),

  'bidi channels': overBidi(async (b) => {
    const { random, context } = b;
    await b.subscribe(['script.message']);
    const sandbox = random.pick([undefined, 'box']);
    const channel = () => ({
      type: 'channel',
      value: {
        channel: 'line',
        ownership: random.pick([undefined, 'root']),
        serializationOptions: serializationOptions(random),
      },
    });
    const { script } = await b.send('script.addPreloadScript', {
      functionDeclaration: `(send) => { ${SHARED}; if (window === top) send([document.readyState, document.body]) }`,
      arguments: [channel()],
      contexts: [context],
      sandbox,
    });
    await b.open(PAGE);
    await b.event('script.message');
    await b.events(`a preload script in ${sandbox ? 'a sandbox' : 'the page'}`);
    for (let count = 0; count < 10; count++) {
      const functionDeclaration = `(send) => void send(${expression(random)})`;
      const [target, sender] = [{ context, sandbox }, channel()];
      await b.send('script.callFunction', { functionDeclaration, arguments: [sender], target, awaitPromise: false });
      await b.event('script.message');
      await b.events(`${functionDeclaration} with ${JSON.stringify(sender.value)}`);
    }
    for (let count = 0; count < 2; count++) await b.send('script.removePreloadScript', { script });
  }),

  'bidi locators': overBidi(async (b) => {
    const { random, context } = b;
    let id = 0;
    const sections = random.list(2, 3, () => `<section>${random.some(ITEMS, 5).join(' ')}</section>`);
    await b.open(`<!doctype html><body>${sections.join('').replace(/<(\w+)/g, (tag) => `${tag} id=e${id++}`)}`);
    const roots = (await b.evaluate('[document, document.body, ...document.body.children]')).result.value;
    for (let count = 0; count < 40; count++) {
      const startNodes = random.some(roots, random.pick([0, 0, 1, 2])).map(({ sharedId }) => ({ sharedId }));
      await b.send(
        'browsingContext.locateNodes',
        {
          context,
          locator: locator(random),
          maxNodeCount: random.pick([undefined, undefined, 1, 2]),
          startNodes: startNodes.length > 0 ? startNodes : undefined,
        },
        ({ nodes }) => nodes.map(({ value }) => value?.attributes?.id ?? value?.localName ?? value?.nodeType),
      );
    }
  }),
};
