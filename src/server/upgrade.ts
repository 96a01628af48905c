import { type IncomingMessage, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { WebSocketServer } from 'ws';
import { messageOf } from '../bidi/errors.ts';
import { Lifetime } from '../common/lifetime.ts';
import type { Dashboard } from '../dashboard/dashboard.ts';
import { AccessError, checkCaller, checkToken, routeOf, socketBase } from './access.ts';
import { type Config, MAX_MESSAGE_BYTES } from './options.ts';
import type { Sessions } from './sessions.ts';
import { ClientSocket } from './socket.ts';

/** Accepts BiDi sockets, and finds the dead ones. https://w3c.github.io/webdriver-bidi/#transport */
export class SocketServer {
  readonly #config: Config;
  readonly #sessions: Sessions;
  readonly #dashboard: Dashboard | undefined;
  readonly #server = new WebSocketServer({ noServer: true, perMessageDeflate: false, maxPayload: MAX_MESSAGE_BYTES });
  readonly #sockets = new Set<ClientSocket>();
  readonly #lifetime = new Lifetime();

  constructor(config: Config, sessions: Sessions, dashboard?: Dashboard) {
    this.#dashboard = dashboard;
    this.#config = config;
    this.#sessions = sessions;
    this.#lifetime.setInterval(() => this.#sockets.forEach((socket) => socket.heartbeat()), config.heartbeat * 1000);
  }

  upgrade(request: IncomingMessage, stream: Duplex, head: Buffer): void {
    try {
      checkCaller(this.#config, request);
      const { path, query } = routeOf(this.#config, request);
      if (this.#dashboard && path === '/dashboard/socket') {
        checkToken(this.#config, request, query);
        return this.#dashboard.upgrade(request, stream, head);
      }
      const match = /^\/session(?:\/([^/]+))?\/?$/.exec(path);
      if (!match) throw new AccessError(404, 'BiDi is served at /session');
      // A session's own URL is a secret in itself, and clients dial it bare.
      const session = match[1] === undefined ? undefined : this.#sessions.get(match[1]);
      if (!session) checkToken(this.#config, request, query);
      else if (!session.bidi) throw new AccessError(404, 'This session did not ask for webSocketUrl');
      this.#server.handleUpgrade(request, stream, head, (webSocket) => {
        const socket = new ClientSocket(webSocket, stream, this.#sessions, socketBase(this.#config, request), session);
        this.#sockets.add(socket);
        webSocket.on('close', () => this.#sockets.delete(socket));
      });
    } catch (error) {
      const status = error instanceof AccessError ? error.status : 404;
      const challenge = status === 401 ? 'WWW-Authenticate: Basic realm="bidi-mapper"\r\n' : '';
      const headers = `${challenge}Connection: close\r\nContent-Type: text/plain\r\n`;
      stream.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n${messageOf(error)}`, () =>
        stream.destroy(),
      );
    }
  }

  async close(): Promise<void> {
    this.#lifetime.end(new Error('The server is shutting down'));
    for (const socket of this.#sockets) socket.close('The server is shutting down');
    // The last replies and the closing frames leave in this turn; we do not wait for an answer to them.
    await new Promise(setImmediate);
    for (const webSocket of this.#server.clients) webSocket.terminate();
  }
}
