import { once } from 'node:events';
import { stat } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { removeStaleFolders } from '../cdp/temporary-folder.ts';
import { Browsers } from './browsers.ts';
import { handleRequest } from './http.ts';
import { Metrics } from './metrics.ts';
import { resolveOptions } from './options.ts';
import type { Server, ServerOptions } from './public-types.ts';
import { Sessions } from './sessions.ts';
import { Request, SocketServer } from './upgrade.ts';

/** Resolves once the server listens. Rejects, with one line that says why, if it cannot. */
export async function startServer(options: ServerOptions = {}): Promise<Server> {
  const config = resolveOptions(options);
  const { host, sharedDir } = config;
  if (sharedDir !== undefined && !(await stat(sharedDir).catch(() => undefined))?.isDirectory()) {
    throw new Error(`--shared-dir: there is no folder ${sharedDir}`);
  }
  const metrics = new Metrics();
  const browsers = new Browsers(config, metrics);
  await Promise.all([browsers.prepare(), removeStaleFolders(), sharedDir && removeStaleFolders(sharedDir)]);

  const sessions = new Sessions(config, metrics, browsers);
  const sockets = new SocketServer(config, sessions);
  const context = { config, sessions, metrics, shutDown: () => void close() };
  // Clients keep a connection for as long as a test takes, and would race with our closing it.
  const server = createServer({ IncomingMessage: Request, keepAliveTimeout: 0 }, (request, response) => {
    void handleRequest(context, request, response);
  });
  server.on('upgrade', (request, stream, head) => sockets.upgrade(request, stream, head));
  await once(server.listen(config.port, host), 'listening').catch(async (error: NodeJS.ErrnoException) => {
    await sockets.close();
    const cause = error.code === 'EADDRINUSE' ? 'the port is in use; choose another with --port' : error.message;
    throw new Error(`Cannot listen on ${host}:${config.port}: ${cause}`);
  });
  server.on('error', (error) => config.logger.error({ err: error }, 'A connection could not be accepted'));
  browsers.warmUp();

  const closed = new Promise<void>((resolve) => server.on('close', resolve));
  async function close(gracePeriod = 0): Promise<void> {
    await Promise.all([sessions.close(gracePeriod * 1000), browsers.close()]);
    await sockets.close();
    server.close().closeAllConnections();
    await closed;
  }

  const { port } = server.address() as AddressInfo;
  const address = `${host.includes(':') ? `[${host}]` : host}:${port}${config.urlBase}`;
  return { port, url: `http://${address}`, webSocketUrl: `ws://${address}/session`, closed, close };
}
