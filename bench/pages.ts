import { once } from 'node:events';
import { createServer } from 'node:http';

const repeat = (count, write) => Array.from({ length: count }, (_, index) => write(index)).join('');

const PAGES = {
  '/': () =>
    `<title>Benchmark</title><h1>Benchmark</h1>${repeat(30, (i) => `<p>Paragraph number ${i} of the page.</p>`)}`,
  '/form': () => `<input autofocus><button style="position: fixed; left: 0; top: 50px; width: 200px; height: 100px"
    onclick="this.textContent++">0</button>`,
  '/scripts': (count) => repeat(count, (i) => `<script src="/script.js?${i}"></script>`),
  '/frames': (count) => repeat(count, () => '<iframe srcdoc="frame"></iframe>'),
};

/** Serves the benchmark's pages on loopback. The query is the page's size. */
export async function servePages() {
  const server = createServer((request, response) => {
    const [path, query] = request.url.split('?');
    const type = path in PAGES ? 'text/html' : 'text/javascript';
    response.writeHead(200, { 'content-type': type, 'cache-control': 'no-store' });
    response.end(
      path in PAGES ? `<!doctype html><link rel="icon" href="data:,">${PAGES[path](Number.parseInt(query))}` : 'void 0',
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    origin: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  };
}
