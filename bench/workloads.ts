import assert from 'node:assert/strict';
import { createRequire } from 'node:module';

/**
 * Each row is the same work in BiDi and in raw CDP. A function gets a session with a fresh tab, sets the
 * scene, and returns the work to be timed, which checks its own outcome. `size` is the row's count.
 * The `core` rows make up the geometric mean.
 */

const TEXT = 'The quick brown fox jumps over the lazy dog';
const OBJECT = '(i) => ({ i, name: "item", tags: ["a", "b"], nested: { done: true } })';
const DEEP = { serializationOptions: { serialization: 'deep' } };

async function oneByOne(count, step) {
  for (let i = 0; i < count; i++) await step(i);
}
const allAtOnce = (count, step) => Promise.all(Array.from({ length: count }, (_, i) => step(i)));

const evaluations = (each) => ({
  bidi: (s, size) => () => each(size, async (i) => assert.equal(await s.evaluate(`${i} + 1`), i + 1)),
  cdp: (s, size) => () => each(size, async (i) => assert.equal(await s.evaluate(`${i} + 1`), i + 1)),
});

function logging(args) {
  const work = (s, event, size) => () =>
    Promise.all([s.rpc.count(event, size), s.evaluate(`for (let i = 0; i < ${size}; i++) console.log(${args})`)]);
  return {
    async bidi(s, size) {
      await s.subscribe('log.entryAdded');
      return work(s, 'log.entryAdded', size);
    },
    cdp: (s, size) => work(s, 'Runtime.consoleAPICalled', size),
  };
}

function scripts(intercept) {
  return {
    async bidi(s, size) {
      await s.subscribe('network');
      if (intercept) await s.send('network.addIntercept', { phases: ['beforeRequestSent'], contexts: [s.context] });
      s.rpc.on('network.beforeRequestSent', ({ isBlocked, request }) => {
        if (isBlocked) s.send('network.continueRequest', { request: request.request }).catch(() => {});
      });
      return () => Promise.all([s.rpc.count('network.responseCompleted', size + 1), s.navigate(`/scripts?${size}`)]);
    },
    async cdp(s, size) {
      await s.send('Network.enable');
      if (intercept) await s.send('Fetch.enable');
      s.rpc.on('Fetch.requestPaused', ({ requestId }) => s.send('Fetch.continueRequest', { requestId }));
      return () => Promise.all([s.rpc.count('Network.loadingFinished', size + 1), s.navigate(`/scripts?${size}`)]);
    },
  };
}

/** Input on the form. `read` is evaluated afterwards, and must give `expected`. */
const onForm = (read, expected, work) => async (s, size) => {
  await s.navigate('/form');
  await s.evaluate(`document.querySelector('input').focus()`);
  return async () => {
    await work(s, size);
    assert.equal(await s.evaluate(read), expected(size));
  };
};
const typing = (work) => onForm(`document.querySelector('input').value`, () => TEXT, work);
const clicking = (work) => onForm(`document.querySelector('button').textContent`, String, work);

const bigResult = (s, size) => async () => assert.equal((await s.evaluate(`'x'.repeat(${size})`)).length, size);

const openTabs = (s, size) => () =>
  oneByOne(size, async () => {
    const tab = await s.newTab();
    await tab.navigate('/');
    await tab.close();
  });

export const ROWS = [
  { id: 'evaluate', name: '300 `script.evaluate`, one by one', size: 300, core: true, ...evaluations(oneByOne) },
  {
    id: 'call',
    name: '300 `callFunction` returning an object',
    size: 300,
    core: true,
    bidi: (s, size) => () =>
      oneByOne(size, async (value) => {
        const params = { target: { context: s.context }, awaitPromise: true, arguments: [{ type: 'number', value }] };
        const { result } = await s.send('script.callFunction', { functionDeclaration: OBJECT, ...params });
        assert.equal(result.value.length, 4);
      }),
    async cdp(s, size) {
      const { objectId } = (await s.send('Runtime.evaluate', { expression: 'window' })).result;
      return () =>
        oneByOne(size, async (value) => {
          const params = { objectId, awaitPromise: true, arguments: [{ value }], ...DEEP };
          const { result } = await s.send('Runtime.callFunctionOn', { functionDeclaration: OBJECT, ...params });
          assert.equal(result.deepSerializedValue.value.length, 4);
        });
    },
  },
  { id: 'pipelined', name: '2,000 `evaluate`, pipelined', size: 2000, core: true, ...evaluations(allAtOnce) },
  { id: 'log', name: '3,000 console lines', size: 3000, core: true, ...logging(`'line', i`) },
  {
    id: 'log-objects',
    name: '1,000 console lines with objects',
    size: 1000,
    core: true,
    ...logging(`'line', (${OBJECT})(i)`),
  },
  {
    id: 'keys',
    name: '43 keys in one `performActions`',
    core: true,
    bidi: typing((s) => {
      const actions = TEXT.split('').flatMap((value) => ['keyDown', 'keyUp'].map((type) => ({ type, value })));
      return s.send('input.performActions', { context: s.context, actions: [{ type: 'key', id: 'keys', actions }] });
    }),
    cdp: typing(async (s) => {
      for (const key of TEXT) {
        await s.send('Input.dispatchKeyEvent', { type: 'keyDown', key, text: key });
        await s.send('Input.dispatchKeyEvent', { type: 'keyUp', key });
      }
    }),
  },
  { id: 'network', name: 'Page with 100 scripts, network events on', size: 100, core: true, ...scripts(false) },
  { id: 'intercept', name: 'The same, each request intercepted', size: 100, core: true, ...scripts(true) },
  {
    id: 'screenshots',
    name: '3 screenshots',
    size: 3,
    core: true,
    bidi: (s, size) => () => oneByOne(size, () => s.send('browsingContext.captureScreenshot', { context: s.context })),
    cdp: (s, size) => () => oneByOne(size, () => s.send('Page.captureScreenshot')),
  },
  { id: 'tabs', name: '3 times: open a tab, load, close', size: 3, core: true, bidi: openTabs, cdp: openTabs },
  { id: 'cold', name: 'New session to first page, cold', core: true, start: 'cold' },

  {
    id: 'clicks',
    name: '1,000 clicks',
    size: 1000,
    bidi: clicking((s, size) => {
      const actions = [
        { type: 'pointerMove', x: 50, y: 100 },
        { type: 'pointerDown', button: 0 },
        { type: 'pointerUp', button: 0 },
      ];
      return oneByOne(size, () =>
        s.send('input.performActions', { context: s.context, actions: [{ type: 'pointer', id: 'mouse', actions }] }),
      );
    }),
    cdp: clicking((s, size) =>
      oneByOne(size, () =>
        Promise.all(
          ['mouseMoved', 'mousePressed', 'mouseReleased'].map((type, i) =>
            s.send('Input.dispatchMouseEvent', { type, x: 50, y: 100, ...(i && { button: 'left', clickCount: 1 }) }),
          ),
        ),
      ),
    ),
  },
  {
    id: 'classic',
    name: '30 times, classic: find, click, read text',
    size: 30,
    async classic(s, size) {
      await s.navigate('/form');
      return () =>
        oneByOne(size, async (i) => {
          const [id] = Object.values(await s.classic('POST', '/element', { using: 'css selector', value: 'button' }));
          await s.classic('POST', `/element/${String(id)}/click`, {});
          assert.equal(await s.classic('GET', `/element/${String(id)}/text`), String(i + 1));
        });
    },
  },
  {
    id: 'puppeteer',
    name: 'Puppeteer: 3 times load, type, click, read, screenshot',
    size: 3,
    async own(server, origin) {
      const puppeteer = createRequire(new URL('../test/clients/', import.meta.url))('puppeteer-core');
      const capabilities = { alwaysMatch: server.capabilities };
      const browser = await puppeteer.connect({
        browserWSEndpoint: server.socketUrl,
        protocol: 'webDriverBiDi',
        capabilities,
      });
      return {
        close: () => browser.close(),
        async prepare(size) {
          const page = await browser.newPage();
          return () =>
            oneByOne(size, async () => {
              await page.goto(`${origin}/form`);
              await page.type('input', TEXT);
              await page.click('button');
              assert.equal(await page.$eval('button', (button) => button.textContent), '1');
              await page.screenshot();
            });
        },
      };
    },
  },
  { id: 'big', name: 'A 50 MB script result', size: 50e6, bidi: bigResult, cdp: bigResult },
];

const row = (id) => ROWS.find((each) => each.id === id);

/** What must cost no more per item at ten times the size. */
export const SCALING = [
  { name: 'Commands in flight', size: 2000, bidi: row('pipelined').bidi },
  { name: 'Log lines', size: 3000, bidi: row('log').bidi },
  { name: 'Requests', size: 100, bidi: row('network').bidi },
  {
    name: 'Frames',
    size: 10,
    async bidi(s, size) {
      await s.subscribe('browsingContext');
      return () => Promise.all([s.rpc.count('browsingContext.load', size + 1), s.navigate(`/frames?${size}`)]);
    },
  },
  {
    name: 'Subscriptions',
    size: 2000,
    bidi: (s, size) => async () => {
      await oneByOne(size, () => s.subscribe('log.entryAdded'));
      await (
        await row('log').bidi(s, size)
      )();
    },
  },
  { name: 'Result bytes', size: 5e6, bidi: bigResult },
];
