import { Client } from './client.ts';
import { createTest } from './fixtures.ts';

export const ELEMENT = 'element-6066-11e4-a52e-4f735466cecf';

/** A WebDriver classic client. An error reply rejects with its `code`, `status` and `data`. */
export class Driver {
  base;
  capabilities;

  static async start(mapper, capabilities = {}) {
    const driver = new Driver();
    driver.base = `${mapper.httpUrl}/session`;
    const session = await driver.post('', { capabilities: { alwaysMatch: capabilities } });
    driver.base += `/${session.sessionId}`;
    driver.capabilities = session.capabilities;
    return driver;
  }

  async request(method, path, body?): Promise<any> {
    const response = await fetch(this.base + path, { method, ...(body && { body: JSON.stringify(body) }) });
    const { value } = await response.json();
    if (response.ok) return value;
    throw Object.assign(new Error(value.message), { code: value.error, status: response.status, data: value.data });
  }

  get = (path) => this.request('GET', path);
  post = (path, body = {}) => this.request('POST', path, body);
  delete = (path = '') => this.request('DELETE', path);
  go = (url) => this.post('/url', { url });
  run = (script, ...args) => this.post('/execute/sync', { script, args });
  bidi = () => Client.connect(this.capabilities.webSocketUrl);

  /** The first element that matches. It can be passed on as JSON, and has endpoints of its own. */
  async find(value, using = 'css selector') {
    const reference = await this.post('/element', { using, value });
    const path = `/element/${reference[ELEMENT]}`;
    return {
      id: reference[ELEMENT],
      toJSON: () => reference,
      get: (name) => this.get(`${path}/${name}`),
      post: (name, body?) => this.post(`${path}/${name}`, body),
      click: () => this.post(`${path}/click`),
      type: (text) => this.post(`${path}/value`, { text }),
    };
  }
}

/** The tests of a file share one classic session. Each gets its `driver` in a new tab, with the default timeouts. */
export function createClassicTest(capabilities = {}) {
  return createTest().extend<any>({
    sharedDriver: [
      async ({ mapper }, use) => {
        const driver = await Driver.start(mapper, capabilities);
        await use(driver);
        await driver.delete();
      },
      { scope: 'file' },
    ],
    driver: async ({ sharedDriver: driver }, use) => {
      const first = await driver.get('/window');
      await driver.post('/window', await driver.post('/window/new'));
      await use(driver);
      await driver.post('/timeouts', { implicit: 0, pageLoad: 300_000, script: 30_000 });
      for (const handle of await driver.get('/window/handles')) {
        if (handle === first) continue;
        await driver.post('/window', { handle });
        await driver.delete('/window');
      }
      await driver.post('/window', { handle: first });
    },
  });
}
