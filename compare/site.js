import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';

/** The web server that both browsers visit. */
export class Site {
  #routes = new Map();
  #server = createServer((request, response) => {
    const route = this.#routes.get(request.url.split('?')[0]);
    if (route) route(request, response);
    else response.writeHead(200, { 'content-type': 'text/html' }).end('<!doctype html><title>other</title>');
  });

  static async start() {
    const site = new Site();
    await once(site.#server.listen(0, '127.0.0.1'), 'listening');
    site.port = site.#server.address().port;
    return site;
  }

  /** Any `host` that ends in `.test` leads here too, and so does `localhost`. Each is a site of its own. */
  url(path, host = '127.0.0.1') {
    return `http://${host}:${this.port}${path}`;
  }

  /** Answers `path` with `handler(request, response)`, and returns its URL. */
  route(path, handler, host) {
    this.#routes.set(path, handler);
    return this.url(path, host);
  }

  /** Serves `content` at a path that depends on it alone, and returns its URL. */
  page(content, { host, status = 200, headers = {} } = {}) {
    const identity = JSON.stringify([content, status, headers]).replaceAll(`:${this.port}`, '');
    const path = `/${createHash('sha256').update(identity).digest('hex').slice(0, 12)}`;
    const all = { 'content-type': 'text/html; charset=utf-8', ...headers };
    return this.route(path, (_request, response) => response.writeHead(status, all).end(content), host);
  }

  close() {
    this.#server.closeAllConnections();
    this.#server.close();
  }
}
