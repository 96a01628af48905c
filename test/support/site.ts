import { once } from 'node:events';
import { createServer } from 'node:http';

/** A web server on loopback that records what it is asked for. */
export class Site {
  /** `{ method, path, headers, rawHeaders, body }` of each request, WebSocket handshakes included. */
  requests = [];
  server = createServer((request, response) => void this.#serve(request, response));
  port = 0;
  #routes = new Map();
  #waiters = new Set<() => void>();
  #sockets = new Set<any>();

  static async start() {
    const site = new Site();
    site.server.on('connection', (socket) => site.#sockets.add(socket));
    site.server.on('upgrade', (request) => site.#record(request, Buffer.alloc(0)));
    await once(site.server.listen(0, '127.0.0.1'), 'listening');
    site.port = site.server.address().port;
    return site;
  }

  url(path = '/') {
    return `http://127.0.0.1:${this.port}${path}`;
  }

  /** The same server as another site: its frames get a process of their own. */
  crossSite(url) {
    return new URL(url, this.url()).href.replace('127.0.0.1', 'localhost');
  }

  /** Serves `content` at `path`: text, or a `(request, response)` handler. Returns the URL. */
  route(path, content, headers = {}) {
    const type = path.endsWith('.js') ? 'text/javascript' : 'text/html; charset=utf-8';
    const serve = (_request, response) => response.writeHead(200, { 'content-type': type, ...headers }).end(content);
    this.#routes.set(path, typeof content === 'function' ? content : serve);
    return this.url(path);
  }

  /** Serves `html` at a path of its own. */
  page(html = '', headers = {}) {
    return this.route(`/page-${this.#routes.size}`, `<!doctype html>${html}`, headers);
  }

  /** The first request for `path`, past or future. */
  request(path): Promise<any> {
    return new Promise((resolve) => {
      const waiter = () => {
        const found = this.requests.find((request) => request.path === path);
        if (!found) return;
        this.#waiters.delete(waiter);
        resolve(found);
      };
      this.#waiters.add(waiter);
      waiter();
    });
  }

  async close() {
    for (const socket of this.#sockets) socket.destroy();
    await new Promise((resolve) => this.server.close(resolve));
  }

  #record({ method, url, headers, rawHeaders }, body) {
    this.requests.push({ method, path: url, headers, rawHeaders, body });
    for (const waiter of this.#waiters) waiter();
  }

  async #serve(request, response) {
    this.#record(request, Buffer.concat(await request.toArray().catch(() => [])));
    const route = this.#routes.get(request.url.split('?')[0]);
    if (route) route(request, response);
    else response.writeHead(200, { 'content-type': 'text/html', 'access-control-allow-origin': '*' }).end('ok');
  }
}
