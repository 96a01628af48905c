import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import type { AddressInfo, Socket } from 'node:net';
import { removeStaleFolders } from '../cdp/temporary-folder.ts';
import { Browsers } from './browsers.ts';
import { handleRequest } from './http.ts';
import { sessionCode } from './lazy.ts';
import { createListener } from './listener.ts';
import { Metrics } from './metrics.ts';
import { resolveOptions } from './options.ts';
import type { Server, ServerOptions } from './public-types.ts';
import { Sessions } from './sessions.ts';
import type { SocketServer } from './upgrade.ts';
import { startWatching } from './watching.ts';

/** Resolves once the server listens. Rejects, with one line that says why, if it cannot. */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const config = resolveOptions(options);
  const { host, sharedDir } = config;
  if (sharedDir !== undefined && !(await stat(sharedDir).catch(() => undefined))?.isDirectory()) {
    throw new Error(`--shared-dir: there is no folder ${sharedDir}`);
  }
  const server = await createListener(config);
  const { watcher, dashboard } = await startWatching(config, () => sessions.waiting);
  const metrics = new Metrics();
  const browsers = new Browsers(config, metrics);
  await Promise.all([browsers.prepare(), removeStaleFolders(), sharedDir && removeStaleFolders(sharedDir)]);

  const sessions: Sessions = new Sessions(config, metrics, browsers, watcher);
  let sockets: Promise<SocketServer> | undefined;
  const context = { config, sessions, metrics, dashboard, shutDown: () => void close() };
  // Node's own list lacks the connections whose TLS handshake is not over.
  const connections = new Set<Socket>();
  server.on('connection', (socket) => connections.add(socket.once('close', () => connections.delete(socket))));
  server.on('request', (request, response) => void handleRequest(context, request, response));
  server.on('upgrade', (request, stream, head) => {
    stream.on('error', () => stream.destroy());
    sockets ??= import('./upgrade.ts').then(({ SocketServer }) => new SocketServer(config, sessions, dashboard));
    void sockets.then((socketServer) => socketServer.upgrade(request, stream, head));
  });
  await once(server.listen(config.port, host), 'listening').catch((error: NodeJS.ErrnoException) => {
    const cause = error.code === 'EADDRINUSE' ? 'the port is in use; choose another with --port' : error.message;
    throw new Error(`Cannot listen on ${host}:${config.port}: ${cause}`);
  });
  server.on('error', (error) => config.logger.error({ err: error }, 'A connection could not be accepted'));
  browsers.warmUp();
  // A warm browser has no start behind which to load this.
  if (config.warm > 0) await sessionCode();

  const closed = new Promise<void>((resolve) => server.on('close', resolve));
  async function close(gracePeriod = 0): Promise<void> {
    await Promise.all([sessions.close(gracePeriod * 1000), browsers.close()]);
    dashboard?.close();
    await (await sockets)?.close();
    server.close();
    for (const connection of connections) connection.destroy();
    await closed;
  }

  const { port } = server.address() as AddressInfo;
  const address = `${host.includes(':') ? `[${host}]` : host}:${port}${config.urlBase}`;
  const secure = config.tlsCert === undefined ? '' : 's';
  return { port, url: `http${secure}://${address}`, webSocketUrl: `ws${secure}://${address}/session`, closed, close };
}
