import { Random } from './random.js';

export const ELEMENT = 'element-6066-11e4-a52e-4f735466cecf';
export const SHADOW = 'shadow-6066-11e4-a52e-4f735466cecf';

/** Ids of windows, documents and nodes. Both servers build them on Chromium's tokens of 32 digits. */
const ID = /[\w.]*[\dA-F]{32}[\w.]*/g;

/** In the page: the elements that have an id, shadow trees included, by id. */
const ELEMENTS_BY_ID = `const found = {};
  (function search(root) {
    for (const element of root.querySelectorAll('*')) {
      if (element.getAttribute('id')) found[element.getAttribute('id')] = element;
      if (element.shadowRoot) search(element.shadowRoot);
    }
  })(document);
  return found`;

/**
 * One run of a scenario on one server: the `t` that a scenario gets. Its `steps` are compared with the other server's.
 * A scenario must draw the same random numbers whatever the replies are.
 */
export class Visit {
  /** `{ command, outcome, message, page }` of all that is compared. */
  steps = [];
  #names = new Map();
  #page;

  constructor({ server, session, site, seed }) {
    this.server = server;
    this.site = site;
    this.random = new Random(seed);
    /** `path` and `capabilities`. It outlives the visit, so a helper can keep a socket on it. */
    this.session = session;
  }

  /** These send a command whose reply is compared, and give its value, or `undefined` after an error. */
  get = (path, view) => this.command('GET', path, undefined, view);
  post = (path, body = {}, view) => this.command('POST', path, body, view);
  delete = (path, view) => this.command('DELETE', path, undefined, view);
  script = (script, ...args) => this.post('/execute/sync', { script, args });

  /** `view` picks from a value what is to be compared. */
  async command(method, path, body, view = (value) => value) {
    const { value, error, message } = await this.server.send(method, this.session.path + path, body);
    const command = `${method} ${path}${body && Object.keys(body).length > 0 ? ` ${JSON.stringify(body)}` : ''}`;
    this.record(command, error ? { error } : view(value), message);
    return value;
  }

  /** Adds any observation to what is compared. */
  record(command, outcome, message) {
    const plain = JSON.parse(this.#anonymous(JSON.stringify(outcome ?? null)));
    this.steps.push({ command: this.#anonymous(command), outcome: plain, message, page: this.#page });
  }

  /** Sends a command that only prepares others. It must succeed. */
  async setUp(method, path, body = method === 'POST' ? {} : undefined) {
    const { value, error, message } = await this.server.send(method, this.session.path + path, body);
    if (error) throw new Error(`${method} ${path} failed: ${error}: ${message}`);
    return value;
  }

  /** Runs a script whose result is not compared. */
  evaluate = (script, ...args) => this.setUp('POST', '/execute/sync', { script, args });

  /** Shows `html`, and gives its `elements()`. The options are those of `site.page`. */
  async open(html, options) {
    this.#page = html;
    await this.setUp('POST', '/url', { url: this.site.page(html, options) });
    return this.elements();
  }

  /** The current document's elements by their `id` attribute. Each is a reference with the `path` of its endpoints. */
  async elements() {
    const found = Object.entries(await this.evaluate(ELEMENTS_BY_ID)).sort(([a], [b]) => (a < b ? -1 : 1));
    for (const [name, reference] of found) {
      this.name(reference[ELEMENT], `#${name}`);
      Object.defineProperty(reference, 'path', { value: `/element/${reference[ELEMENT]}` });
    }
    return Object.fromEntries(found);
  }

  /** Gives an id a name that is the same on both servers. Ids without one all read `ID`. */
  name(id, name) {
    this.#names.set(id, name);
  }

  #anonymous(text) {
    return text.replaceAll(ID, (id) => this.#names.get(id) ?? 'ID').replaceAll(`:${this.site.port}`, ':PORT');
  }
}
