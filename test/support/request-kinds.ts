import { WebSocketServer } from 'ws';

const add = (tag, properties) =>
  `document.body.append(Object.assign(document.createElement('${tag}'), ${JSON.stringify(properties)}))`;
const click = (properties) =>
  `document.body.appendChild(Object.assign(document.createElement('a'), ${JSON.stringify(properties)})).click()`;
const link = (rel, more?) => (href) => add('link', { rel, href, ...more });
const speculate = (action) => (url) =>
  add('script', { type: 'speculationrules', textContent: JSON.stringify({ [action]: [{ urls: [url] }] }) });
const submit = (action) =>
  `${add('iframe', { name: 'form' })}; ${add('form', { method: 'post', action, target: 'form' })}; document.body.lastChild.submit()`;
const fetchWith = (init) => (url) => `fetch('${url}', ${JSON.stringify(init)}).then((r) => r.text(), () => {})`;
const socket = (url) => `new WebSocket('${url.replace('http', 'ws')}')`;

const WORKERS = {
  'dedicated worker': (url) => `kept.push(new Worker('${url}'))`,
  'shared worker': (url) => `kept.push(new SharedWorker('${url}'))`,
  'service worker': (url) => `navigator.serviceWorker.register('${url}', { scope: '${url}/' }).catch(() => {})`,
};

/**
 * Every way in which a page makes a request. `start` gives the script that asks for a URL. The server redirects that
 * URL to another origin, unless `redirect` is `same-origin` or `none`: the kind allows no more.
 * `within` is where the script runs, if not in the page.
 */
export const KINDS: Record<string, { start: (url) => string; type?: string; redirect?: string; within?: string }> = {
  frame: { start: (src) => add('iframe', { src }) },
  object: { start: (data) => add('object', { data, type: 'text/html' }) },
  form: { start: submit },
  popup: { start: (url) => `open('${url}')` },
  'popup without opener': { start: (url) => `open('${url}', '', 'noopener')` },
  'download link': { start: (href) => click({ href, download: '' }), redirect: 'same-origin' },
  'navigation to a download': { start: (src) => add('iframe', { src }), type: 'application/zip' },
  image: { start: (src) => add('img', { src }) },
  script: { start: (src) => add('script', { src }), type: 'text/javascript' },
  module: { start: (src) => add('script', { src, type: 'module' }), type: 'text/javascript' },
  'style sheet': { start: link('stylesheet'), type: 'text/css' },
  font: { start: (url) => `new FontFace('f', 'url(${url})').load().catch(() => {})` },
  video: { start: (src) => add('video', { src, preload: 'auto' }) },
  audio: { start: (src) => add('audio', { src, preload: 'auto' }) },
  'text track': {
    start: (src) =>
      `${add('video', { crossOrigin: '', innerHTML: `<track src="${src}">` })}; document.body.lastChild.textTracks[0].mode = 'hidden'`,
  },
  manifest: { start: (url) => `${link('manifest')(url)}; document.head.append(document.body.lastChild)` },
  preload: { start: link('preload', { as: 'fetch', crossOrigin: '' }) },
  'prefetch link': { start: link('prefetch') },
  'speculative prefetch': { start: speculate('prefetch'), redirect: 'same-origin' },
  prerender: { start: speculate('prerender'), redirect: 'same-origin' },
  fetch: { start: fetchWith({}) },
  'fetch with a body': { start: fetchWith({ method: 'POST', body: 'x' }) },
  'keepalive fetch': { start: fetchWith({ keepalive: true }) },
  XMLHttpRequest: { start: (url) => `const xhr = new XMLHttpRequest(); xhr.open('GET', '${url}'); xhr.send()` },
  EventSource: {
    start: (url) => `const source = new EventSource('${url}'); source.onerror = () => source.close()`,
    type: 'text/event-stream',
  },
  WebSocket: { start: socket, redirect: 'none' },
  beacon: { start: (url) => `navigator.sendBeacon('${url}', 'x')` },
  'beacon as a frame is left': {
    start: (url) =>
      add('iframe', {
        srcdoc: `<script>onpagehide = () => navigator.sendBeacon('${url}'); onload = () => location = 'about:blank'</script>`,
      }),
  },
  'beacon as the page is left': { start: (url) => `onpagehide = () => navigator.sendBeacon('${url}')` },
  ping: { start: (ping) => click({ href: '#pinged', ping }) },
  'CSP report': { start: () => `fetch('data:,').catch(() => {})`, redirect: 'none' },
  'audio worklet': {
    start: (url) => `new OfflineAudioContext(1, 1, 8000).audioWorklet.addModule('${url}').catch(() => {})`,
    type: 'text/javascript',
  },
  'paint worklet': { start: (url) => `CSS.paintWorklet.addModule('${url}').catch(() => {})`, type: 'text/javascript' },
  'fetch in a cross-site frame': { start: fetchWith({}), within: 'frame' },
  'WebSocket in a cross-site frame': { start: socket, redirect: 'none', within: 'frame' },
};
for (const [within, start] of Object.entries(WORKERS)) {
  const redirect = within === 'service worker' ? 'none' : 'same-origin';
  KINDS[`script of a ${within}`] = { start, type: 'text/javascript', redirect };
  KINDS[`fetch in a ${within}`] = { start: fetchWith({}), within };
  KINDS[`WebSocket in a ${within}`] = { start: socket, redirect: 'none', within };
}

const pathOf = (name, hop) => `/${hop}/${name.replaceAll(' ', '-')}`;

/** The paths that a kind asks for, in order. */
export const pathsOf = (name) =>
  (KINDS[name].redirect === 'none' ? ['end'] : ['start', 'end']).map((hop) => pathOf(name, hop));

/** Runs what it is sent, and answers. */
const OBEY = `const obey = ({ data, ports }) => { eval(data); ports[0].postMessage('') };
  onmessage = obey; onconnect = ({ ports }) => (ports[0].onmessage = obey)`;

/**
 * Serves the page of all kinds. Once its `ready` has resolved, its frame and workers are running, and
 * `script(names)` makes those requests there.
 */
export function serveKinds(site) {
  new WebSocketServer({ server: site.server }).on('connection', (each) => each.on('error', () => {}));
  const headers = { 'access-control-allow-origin': '*', 'cache-control': 'no-store' };
  for (const [name, { type = 'text/html', redirect }] of Object.entries(KINDS)) {
    const end = site.route(pathOf(name, 'end'), '', { ...headers, 'content-type': type });
    const location = redirect ? end : site.crossSite(end);
    site.route(pathOf(name, 'start'), (_request, response) => response.writeHead(307, { ...headers, location }).end());
  }
  site.route('/obey.js', OBEY);
  const frame = site.crossSite(site.page('<script src="/obey.js"></script>'));
  const allowed = [site.url(), site.crossSite('/')].flatMap((url) => [url, url.replace('http', 'ws')]);
  const url = site.page(
    `<link rel="icon" href="data:,"><body><iframe src="${frame}"></iframe><script>
      kept = [];
      places = { 'dedicated worker': new Worker('/obey.js'), 'shared worker': new SharedWorker('/obey.js').port };
      run = (place, code) => new Promise((resolve) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => resolve();
        if (place === 'frame') frames[0].postMessage(code, '*', [port2]);
        else places[place].postMessage(code, [port2]);
      });
      ready = navigator.serviceWorker.register('/obey.js', { scope: '/nowhere' }).then(async (registration) => {
        places['service worker'] = registration.installing ?? registration.waiting ?? registration.active;
        await Promise.all(Object.keys(places).map((place) => run(place, '')));
      });
    </script>`,
    { 'content-security-policy': `connect-src ${allowed.join(' ')}; report-uri ${pathOf('CSP report', 'end')}` },
  );
  const statement = (name) => {
    const { start, within } = KINDS[name];
    const code = start(site.url(pathsOf(name)[0]));
    return within ? `await run('${within}', ${JSON.stringify(code)})` : `{ ${code} }`;
  };
  return { url, script: (names) => `(async () => { ${names.map(statement).join(';\n')} })()` };
}
