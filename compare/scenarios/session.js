// Cookies, frames, windows, prompts, history and timeouts.
import { ELEMENT } from '../visit.js';

const byIdentity = (cookies) =>
  cookies.toSorted((a, b) =>
    JSON.stringify([a.name, a.domain, a.path]).localeCompare(JSON.stringify([b.name, b.domain, b.path])),
  );
/** Chromium shortens a lifetime to 400 days from now. */
const timeless = (cookie) => ({ ...cookie, expiry: cookie.expiry && 'set' });

const COOKIE_FIELDS = {
  path: ['/', '/shop', '/other', '', 'shop', null],
  domain: [
    'www.shop.test',
    '.shop.test',
    'shop.test',
    'SHOP.test',
    'other.test',
    'a.www.shop.test',
    'test',
    '',
    'localhost',
    '127.0.0.1',
    'shop.test:80',
    null,
  ],
  secure: [true, false, null],
  httpOnly: [true, false, 'yes'],
  sameSite: ['Lax', 'Strict', 'None', 'lax', '', null],
  expiry: [4e9, 4e9, 1, 0, -1, 4e9 + 0.5, '4000000000', null],
};

export default {
  async cookies(t) {
    const { random } = t;
    const host = random.pick(['www.shop.test', 'www.shop.test', 'localhost', '127.0.0.1']);
    await t.setUp('POST', '/url', { url: t.site.url('/shop/cart', host) });
    const name = () => random.pick(['a', 'a', 'b', 'b', 'c d', 'é', '', 'x;y', '__Secure-s']);
    for (let count = 0; count < 8; count++) {
      const fields = random
        .some(Object.entries(COOKIE_FIELDS), random.int(0, 2))
        .map(([key, options]) => [key, random.pick(options)]);
      const value = random.pick(['v', 'v', 'v', '', 'a b', '"q"', 'a=b', 'a;b', 'ü', ' padded ', 7]);
      await t.post('/cookie', { cookie: { name: name(), value, ...Object.fromEntries(fields) } });
      await t.get('/cookie', (cookies) => byIdentity(cookies).map(timeless));
      const path = `/cookie/${encodeURIComponent(name() || 'none')}`;
      if (random.chance(0.3)) await t.get(path, timeless);
      // chromedriver does not decode the name, and keeps the cookie.
      if (random.chance(0.2) && !path.includes('%')) await t.delete(path);
    }
    await t.script('return document.cookie.split("; ").sort()');
    await t.delete('/cookie');
    await t.get('/cookie');
    await t.setUp('POST', '/goog/cdp/execute', { cmd: 'Network.clearBrowserCookies', params: {} });
  },

  async frames(t) {
    const { random, site } = t;
    const page = (name, depth) => {
      const child = (index) => {
        const html = page(`${name}${index}`, depth + 1);
        const source = random.chance(0.25)
          ? `srcdoc="${html.replaceAll('&', '&amp;').replaceAll('"', '&quot;')}"`
          : `src="${site.page(html, { host: random.pick(['127.0.0.1', '127.0.0.1', 'localhost']) })}"`;
        return `<iframe id=f${index} name=n${index} ${source} ${random.pick(['', '', 'hidden'])}></iframe>`;
      };
      return `<!doctype html><title>${name}</title><p id=p>${name}</p>${random.list(depth ? 0 : 2, 2 - depth, child).join('')}`;
    };
    const top = await t.open(page('f', 0));
    for (let count = 0; count < 10; count++) {
      const step = random.pick(['index', 'index', 'element', 'element', 'parent', 'top', 'odd', 'foreign', 'remove']);
      const [index, odd] = [
        random.int(0, 2),
        random.pick(['n0', 'f0', -1, 1.5, 70000, {}, top.p, true, { [ELEMENT]: 'unknown' }]),
      ];
      if (step === 'element') {
        const found = await t.post('/element', { using: 'css selector', value: `#f${index % 2}` });
        if (found) await t.post('/frame', { id: found });
      } else if (step === 'parent') await t.post('/frame/parent');
      else if (step === 'foreign') await t.get(`${top.p.path}/text`);
      else if (step === 'remove') await t.script('document.querySelector("#f1")?.remove()');
      else await t.post('/frame', { id: { index, top: null, odd }[step] });
      await t.script('return document.title');
    }
    for (const path of ['/title', '/url', '/source']) await t.get(path);
  },

  async windows(t) {
    const { random } = t;
    const first = await t.setUp('GET', '/window');
    const handles = [first];
    t.name(first, 'first');
    const popup = t.site.page('<title>popup</title>');
    const { link } = await t.open(`<title>opener</title><a id=link target=_blank href="${popup}">open</a>`);
    for (let count = 0; count < 2; count++) {
      const how = random.pick(['new', 'script', 'link']);
      if (how === 'new') await t.post('/window/new', { type: random.pick(['tab', 'window', 'other', undefined]) });
      else if (how === 'script')
        await t.script(`window.open("${popup}", "name${count}"${random.pick(['', ', "width=300,height=200"'])})`);
      else await t.post(`${link.path}/click`);
      // A tab that a link opens can take a moment to be listed.
      while (handles.length < count + 2)
        handles.push(...(await t.setUp('GET', '/window/handles')).filter((each) => !handles.includes(each)));
      t.name(handles.at(-1), `opened ${count}`);
    }
    await t.get('/window/handles');
    for (let count = 0; count < 3; count++) {
      const [handle, closes] = [random.pick([...handles, 'unknown', 'name0']), random.chance(0.4)];
      await t.post('/window', { handle });
      const current = await t.get('/window');
      await t.get(random.pick(['/title', '/url', `${link.path}/text`]));
      if (closes && current !== first) await t.delete('/window');
    }
    for (const handle of await t.setUp('GET', '/window/handles')) {
      if (handle === first) continue;
      await t.setUp('POST', '/window', { handle });
      await t.setUp('DELETE', '/window');
    }
    await t.setUp('POST', '/window', { handle: first });
  },

  async prompts(t) {
    const { random } = t;
    const { button } = await t.open(
      '<title>asks</title><button id=button onclick="answer = eval(question)">ask</button>',
    );
    for (let count = 0; count < 3; count++) {
      const question = `${random.pick(['alert', 'confirm', 'prompt'])}(${random.pick(['', '"a"', '"two\\nlines é"', '"a", "default"', 'null'])})`;
      await t.script('[window.question, window.answer] = [arguments[0], "none"]', question);
      if (random.chance(0.5)) await t.post(`${button.path}/click`);
      else await t.script('button.click(); return 1');
      await t.get('/alert/text');
      if (random.chance(0.5)) await t.post('/alert/text', { text: random.pick(['typed', '', 'é\n']) });
      const next = random.pick([
        'accept',
        'accept',
        'dismiss',
        '/title',
        '/url',
        '/window',
        '/window/handles',
        '/cookie',
        '/timeouts',
        '/window/rect',
        `${button.path}/text`,
      ]);
      await (next.startsWith('/') ? t.get(next, () => 'answered') : t.post(`/alert/${next}`));
      await t.post('/alert/dismiss');
      await t.script('return answer');
    }
  },

  async navigation(t) {
    const { random, site } = t;
    const end = site.page('<title>end</title>');
    const { link } = await t.open(`<title>start</title><a id=link href="${end}">on</a>`);
    const redirect = site.page('', { status: 302, headers: { location: end } });
    const urls = [
      end,
      `${end}#part`,
      redirect,
      site.page('<title>lost</title>', { status: 404 }),
      site.page('', { status: 204 }),
      site.page('', { status: 500 }),
      site.page(`<script>location.replace("${end}")</script>`),
      site.page('<script>history.pushState(0, "", "/pushed")</script>'),
      site.url('/é ?a b'),
      'about:blank',
      'data:text/html,<title>data</title>',
      'http://nowhere.invalid/',
      'http://127.0.0.1:1/',
      'relative',
      '',
      'javascript:void 0',
    ];
    await t.post(`${link.path}/click`);
    await t.get('/title');
    await t.get(`${link.path}/text`);
    // Going back further than the start would reach the pages of other scenarios.
    for (let count = 0, back = 0; count < 5; count++) {
      const step = random.pick(['url', 'url', 'url', 'refresh', 'forward', back ? 'url' : 'back']);
      if (step === 'back') back++;
      await t.post(`/${step}`, step === 'url' ? { url: random.pick(urls) } : {});
      await t.get('/url');
      await t.get('/title');
    }
  },

  async timeouts(t) {
    const { random } = t;
    await t.open('<title>waits</title>');
    for (let count = 0; count < 4; count++) {
      await t.post('/timeouts', {
        [random.pick(['implicit', 'script', 'pageLoad', 'other'])]: random.pick([
          9000,
          2 ** 53 - 1,
          2 ** 53,
          9000.5,
          -1,
          '5',
          null,
        ]),
      });
      await t.get('/timeouts');
    }
    await t.post('/timeouts', { implicit: 5000, script: 5000, pageLoad: 300_000 });
    await t.script(
      'setTimeout(() => (document.body.innerHTML = "<input hidden>"), 30); setTimeout(() => (document.body.firstChild.hidden = false), 90)',
    );
    const late = await t.post('/element', { using: 'tag name', value: 'input' });
    await t.post(`/element/${late[ELEMENT]}/${random.pick(['click', 'clear', 'value'])}`, { text: 'a' });
    await t.post('/timeouts', { implicit: 20, script: 20 });
    await t.post(random.pick(['/element', '/elements']), { using: 'tag name', value: 'never' });
    await t.post(`/execute/${random.pick(['sync', 'async'])}`, {
      script: 'return new Promise((window.keep = (resolve) => (window.kept = resolve)))',
      args: [],
    });
    await t.post('/timeouts', { implicit: 0, script: 30_000 });
  },
};
