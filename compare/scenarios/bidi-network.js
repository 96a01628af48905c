// Network events, interception and cookies, over BiDi.
import { overBidi } from '../bidi-visit.js';

const text = (value) => ({ type: 'string', value });
const header = (name, value) => ({ name, value: text(value) });

/** Headers whose values change from run to run, or that the two servers' switches decide. */
const UNSTEADY = /^(date|user-agent|sec-ch-ua.*|accept-language)$/i;

const steadyHeaders = (message) =>
  message && {
    ...message,
    headers: message.headers
      .filter(({ name }) => !UNSTEADY.test(name))
      .map(({ name, value }) => `${name.toLowerCase()}: ${value.value}`)
      .sort(),
  };
const steady = (params) => ({
  ...params,
  request: steadyHeaders(params.request),
  response: steadyHeaders(params.response),
});
const byTarget = ({ params }) => (params.request.url.includes('/api/') ? 'request' : undefined);

/** Answers `/api/STATUS` with the request's method, body and `x-` headers. */
function serveApi(site) {
  for (const status of [200, 201, 404, 500]) {
    site.route(`/api/${status}`, async (request, response) => {
      const extra = Object.entries(request.headers).filter(([name]) => name.startsWith('x-'));
      const body = JSON.stringify([request.method, (await request.toArray()).join(''), extra]);
      const headers = {
        'content-type': 'text/plain; charset=utf-8',
        'content-length': Buffer.byteLength(body),
        'cache-control': 'no-store',
      };
      response.writeHead(status, headers).end(body);
    });
  }
  for (const status of [302, 307]) {
    site.route(`/api/${status}`, (_request, response) =>
      response.writeHead(status, { location: '/api/200', 'content-length': 0 }).end(),
    );
  }
}

const fetching = (path, init = {}) =>
  `fetch('${path}', ${JSON.stringify(init)}).then(async (r) => [r.status, r.statusText, r.headers.get('x-mock'), await r.text()], (error) => error.name)`;

const identity = ({ name, domain, path }) => `${name} ${domain} ${path}`;
const sortedCookies = (result) => ({
  ...result,
  cookies: result.cookies.toSorted((a, b) => identity(a).localeCompare(identity(b))),
});

export default {
  'bidi requests': overBidi(async (b) => {
    const { random, context } = b;
    serveApi(b.site);
    await b.open('<!doctype html><link rel=icon href=data:,><body>');
    await b.subscribe(['network']);
    const { collector } = await b.send('network.addDataCollector', {
      dataTypes: ['response'],
      maxEncodedDataSize: 1000,
      contexts: [context],
    });
    b.later('network.removeDataCollector', { collector });
    for (let count = 0; count < 8; count++) {
      const path = `/api/${random.pick([200, 201, 404, 500, 302, 307])}${random.pick(['', '?a=é', '#part'])}`;
      const init = random.pick([{}, { method: 'POST', body: 'é=1' }, { method: 'DELETE', headers: { 'X-One': '1' } }]);
      const load = (tag, more) =>
        `new Promise((resolve) => document.body.append(Object.assign(document.createElement('${tag}'), { ${more}, onload: resolve, onerror: resolve }))).then(({ type }) => type)`;
      const isFetch = random.chance(0.6);
      const script = isFetch
        ? fetching(path, init)
        : random.pick([
            `new Promise((resolve) => { const r = new XMLHttpRequest(); r.open('GET', '${path}'); r.onloadend = () => resolve(r.status); r.send() })`,
            load('script', `src: '/api/200?${count}'`),
            load('link', `rel: 'stylesheet', href: '/api/200?${count}'`),
          ]);
      await b.see(script);
      const done = await b.event('network.responseCompleted', ({ response }) => ![302, 307].includes(response.status));
      await b.events(script, byTarget, steady);
      if (isFetch) await b.send('network.getData', { dataType: 'response', request: done.request.request });
    }
  }),

  'bidi interception': overBidi(async (b) => {
    const { random, context } = b;
    serveApi(b.site);
    await b.open('<!doctype html><link rel=icon href=data:,>');
    await b.subscribe(['network']);
    for (let count = 0; count < 6; count++) {
      const phase = random.pick(['beforeRequestSent', 'beforeRequestSent', 'responseStarted']);
      const urlPatterns = [
        random.pick([
          { type: 'string', pattern: b.site.url('/api/200') },
          { type: 'pattern', pathname: '/api/200' },
        ]),
      ];
      const { intercept } = await b.send('network.addIntercept', { phases: [phase], urlPatterns, contexts: [context] });
      await b.evaluate(
        `void (window.outcome = ${fetching('/api/200', random.pick([{}, { method: 'POST', body: 'sent' }]))})`,
      );
      const { request } = (await b.event(`network.${phase}`, ({ isBlocked }) => isBlocked)).request;
      const some = (fields) => Object.fromEntries(random.some(Object.entries(fields), random.int(0, 3)));
      const response = {
        statusCode: random.pick([200, 418]),
        reasonPhrase: 'Mocked',
        headers: [header('X-Mock', 'yes')],
      };
      const [method, params] = random.pick([
        ['failRequest', {}],
        ['provideResponse', { ...some(response), body: random.pick([text('é'), { type: 'base64', value: 'aGk=' }]) }],
        phase === 'responseStarted'
          ? ['continueResponse', some(response)]
          : ['continueRequest', some({ method: 'PUT', url: b.site.url('/api/201'), headers: [header('X-Two', '2')] })],
      ]);
      await b.send(`network.${method}`, { request, ...params });
      await b.see(`outcome /* of ${method} ${JSON.stringify(params)} at ${phase} */`);
      await b.event(method === 'failRequest' ? 'network.fetchError' : 'network.responseCompleted');
      await b.events(
        `${method} ${JSON.stringify(params)} at ${phase}`,
        byTarget,
        ({ isBlocked, errorText, response: given }) => ({
          isBlocked,
          errorText,
          status: given?.status,
        }),
      );
      await b.send('network.failRequest', { request });
      await b.send('network.removeIntercept', { intercept });
    }
  }),

  'bidi cookies': overBidi(async (b) => {
    const { random, context } = b;
    await b.setUp('storage.deleteCookies', {});
    b.later('storage.deleteCookies', {});
    await b.open('<!doctype html>', { host: 'www.shop.test' });
    const partition = () =>
      random.pick([undefined, { type: 'context', context }, { type: 'storageKey', userContext: 'default' }]);
    const fields = () => ({
      path: random.pick(['/', '/shop']),
      httpOnly: random.chance(0.5),
      secure: random.chance(0.5),
      sameSite: random.pick(['strict', 'lax']),
    });
    const some = (all, most) => Object.fromEntries(random.some(Object.entries(all), random.int(0, most)));
    for (let count = 0; count < 10; count++) {
      const required = {
        name: random.pick(['a', 'b', 'c d', 'é']),
        value: random.pick([text('v'), text(''), text('a=b'), text('a;b'), { type: 'base64', value: 'dg==' }]),
        domain: random.pick(['www.shop.test', '.shop.test', 'other.test']),
      };
      const cookie = { ...required, ...some({ ...fields(), expiry: random.pick([4e9, 1]) }, 3) };
      await b.send('storage.setCookie', { cookie, partition: partition() });
      const filter = some({ ...required, ...fields() }, 2);
      await b.send('storage.getCookies', { filter, partition: partition() }, sortedCookies);
      if (random.chance(0.2)) await b.send('storage.deleteCookies', { filter, partition: partition() });
    }
    await b.see('document.cookie.split("; ").sort()');
  }),
};
