import type { ServerOptions } from '../server/public-types.ts';
import { startServer } from '../server/server.ts';

/** Runs the server until a signal or `/shutdown` ends it. */
export async function serve(options: ServerOptions, gracePeriod: number, asChromedriver: boolean): Promise<void> {
  const server = await startServer(options);
  // One session's fault must not end the others.
  process.on('unhandledRejection', (error) => options.logger?.error({ err: error }, 'Unexpected error'));
  process.on('uncaughtException', (error) => options.logger?.error({ err: error }, 'Unexpected error'));

  let signals = 0;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      const grace = signal === 'SIGTERM' && signals++ === 0 ? gracePeriod : 0;
      options.logger?.info({ signal, gracePeriod: grace }, 'Shutting down');
      void server.close(grace);
    });
  }
  process.stdout.on('error', () => {});
  console.log(`bidi-mapper is listening: BiDi at ${server.webSocketUrl} and WebDriver at ${server.url}`);
  if (options.dashboard) console.log(`The dashboard is at ${server.url}/dashboard`);
  // Callers that pass `--port=0` look for these very words.
  if (asChromedriver) console.log(`ChromeDriver was started successfully on port ${server.port}.`);
  await server.closed;
}
