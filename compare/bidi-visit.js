import { Client } from './bidi-client.js';

/** Fields whose values differ from run to run. Only their type is compared. */
const VARYING = new Set([
  'timestamp',
  'timings',
  'handle',
  'handles',
  'clientWindow',
  'subscription',
  'script',
  'intercept',
  'collector',
  'headersSize',
  'bytesReceived',
  'expiry',
  'owners',
]);

/** Fields with ids that the two servers make up. They are numbered, so that it shows which are the same. */
const NUMBERED = new Set(['navigation', 'internalId', 'realm', 'request', 'userContext']);

/** A visit over BiDi, in a tab of its own: the `b` that a scenario gets. */
export class BidiVisit {
  /** The id of the visit's tab. */
  context;
  #visit;
  #client;
  #undo = [];

  constructor(visit, client) {
    this.#visit = visit;
    this.#client = client;
    this.random = visit.random;
    this.site = visit.site;
  }

  /** Sends a command whose reply is compared, and gives its result, or `undefined` after an error. */
  async send(method, params, view = (result) => result) {
    const { result, error, message } = await this.#client.send(method, params);
    const command = `${method} ${JSON.stringify(this.#steady(params, new Map()))}`;
    this.#visit.record(command, error ? { error } : this.#steady(view(result), new Map()), message);
    return result;
  }

  /** Sends a command that only prepares others. It must succeed. */
  async setUp(method, params) {
    const { result, error, message } = await this.#client.send(method, params);
    if (error) throw new Error(`${method} failed: ${error}: ${message}`);
    return result;
  }

  /** Has a command sent when the visit ends. */
  later = (method, params) => this.#undo.push([method, params]);

  /** Gives an id a name that is the same on both servers. */
  name = (id, name) => this.#visit.name(id, name);

  /** Runs a script whose result is not compared. */
  evaluate = (expression, context = this.context) =>
    this.setUp('script.evaluate', { expression, target: { context }, awaitPromise: true, userActivation: true });

  /** Compares what the page makes of `expression`, which must give JSON. */
  see = (expression, context = this.context) =>
    this.send(
      'script.evaluate',
      { expression: `(async () => JSON.stringify(await (${expression})))()`, target: { context }, awaitPromise: true },
      ({ result }) => (result?.value ? JSON.parse(result.value) : 'nothing'),
    );

  open = (html, options) =>
    this.setUp('browsingContext.navigate', {
      context: this.context,
      url: this.site.page(html, options),
      wait: 'complete',
    });

  /** Subscribes for the visit's tab, or with `{}` for the whole session. */
  async subscribe(events, scope = { contexts: [this.context] }) {
    const { subscription } = await this.setUp('session.subscribe', { events, ...scope });
    this.later('session.unsubscribe', { subscriptions: [subscription] });
    await this.forgetEvents();
  }

  /** The parameters of the first such event that has not been compared yet, or `undefined` if none comes. */
  event = (method, matches = () => true) =>
    this.#client.find((event) => event.method === method && matches(event.params));

  async forgetEvents() {
    await this.setUp('browsingContext.getTree', { maxDepth: 0 });
    return this.#client.events.splice(0);
  }

  /**
   * Compares the events since the last call. They must come in the same order only where `groupOf` gives them the same
   * group; without a group they are left out.
   */
  async events(after, groupOf = () => 'all', view = (params) => params) {
    const groups = {};
    for (const event of await this.forgetEvents()) (groups[groupOf(event) ?? ''] ??= []).push(event);
    const outcome = Object.entries(groups)
      .filter(([group]) => group)
      .sort(([a], [b]) => a.localeCompare(b))
      .map(([group, events]) => [group, events.map(({ method, params }) => ({ method, params: view(params) }))]);
    this.#visit.record(`events after ${after}`, this.#steady(Object.fromEntries(outcome), new Map()));
  }

  async end() {
    for (const [method, params] of this.#undo.toReversed()) await this.#client.send(method, params);
  }

  #steady(value, numbers, key) {
    if (VARYING.has(key) && value !== null) return typeof value;
    if (NUMBERED.has(key) && typeof value === 'string' && value !== 'default') {
      if (!numbers.has(value))
        numbers.set(value, `${key} ${[...numbers.values()].filter((name) => name.startsWith(key)).length + 1}`);
      return numbers.get(value);
    }
    if (Array.isArray(value)) return value.map((item) => this.#steady(item, numbers));
    if (!value || typeof value !== 'object') return value;
    const names = Object.keys(value).sort();
    return Object.fromEntries(names.map((name) => [name, this.#steady(value[name], numbers, name)]));
  }
}

/** Makes a scenario of `run(b)`. */
export const overBidi = (run) => ({
  capabilities: { webSocketUrl: true, unhandledPromptBehavior: 'ignore' },
  readOnly: true,
  async run(t) {
    t.session.bidi ??= await Client.connect(t.session.capabilities.webSocketUrl);
    const b = new BidiVisit(t, t.session.bidi);
    b.context = (await b.setUp('browsingContext.create', { type: 'tab' })).context;
    b.name(b.context, 'TAB');
    b.later('browsingContext.close', { context: b.context });
    await run(b);
    await b.end();
  },
});
