export const text = (value) => ({ type: 'string', value });
export const base64 = (bytes) => ({ type: 'base64', value: Buffer.from(bytes).toString('base64') });

/** Turns `{ name: value }` into a list of BiDi headers. */
export const headerList = (headers) =>
  Object.entries(headers).map(([name, value]) => ({ name, value: typeof value === 'string' ? text(value) : value }));

/** The values of a header in an event's request or response. */
export const headerValues = ({ headers }, name) =>
  headers.filter((header) => header.name.toLowerCase() === name).map(({ value }) => value.value);

/** The first event of this name, past or future, for a URL that ends in `path`. */
export const networkEvent = (client, name, path) =>
  client.event(`network.${name}`, ({ request }) => request.url.endsWith(path));

/** The names of the network events so far for a URL that ends in `path`. */
export const eventNames = (client, path) =>
  client.messages
    .filter(({ method, params }) => method?.startsWith('network.') && params.request.url.endsWith(path))
    .map(({ method }) => method.slice('network.'.length));

/** Fetches in a context or realm. Gives the body as text, or `failed`. */
export const fetchIn = (client, target, url, init = '{}') =>
  client.evaluate(target, `fetch('${url}', ${init}).then((response) => response.text()).catch(() => 'failed')`);

const STARTERS = {
  'dedicated-worker': (url) => `void (window.worker = new Worker('${url}'))`,
  'shared-worker': (url) => `void (window.shared = new SharedWorker('${url}'))`,
  'service-worker': (url) => `navigator.serviceWorker.register('${url}', { scope: '/nowhere' }).then(() => {})`,
};
export const WORKER_TYPES = Object.keys(STARTERS);

/** Starts a worker from a page of `site`, and gives its realm as a script target once its script has run. */
export async function startWorker(client, site, context, type, script = '') {
  await client.subscribe('log.entryAdded');
  const url = site.route(`/${type}.js`, `${script}; console.log(location.href)`);
  await client.evaluate(context, STARTERS[type](url));
  const { source } = await client.event('log.entryAdded', (entry) => entry.text === url);
  return { realm: source.realm };
}
