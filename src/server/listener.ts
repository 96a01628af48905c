import { readFile } from 'node:fs/promises';
import { createServer, IncomingMessage, type Server } from 'node:http';
import type { Config } from './options.ts';

/** Java's HTTP client offers `Upgrade: h2c` with every request. Node must treat only a WebSocket as an upgrade. */
class Request extends IncomingMessage {}

const offersUpgrade = new WeakSet<IncomingMessage>();
Object.defineProperty(Request.prototype, 'upgrade', {
  get(this: Request): boolean {
    return offersUpgrade.has(this) && this.headers.upgrade?.toLowerCase() === 'websocket';
  },
  set(this: Request, upgrade: boolean) {
    if (upgrade) offersUpgrade.add(this);
    else offersUpgrade.delete(this);
  },
});

/** Clients keep a connection for as long as a test takes, and would race with our closing it. */
const OPTIONS = { IncomingMessage: Request, keepAliveTimeout: 0 };

/** An HTTP server, or with a certificate an HTTPS one, that does not listen yet. */
export async function createListener({ tlsCert, tlsKey }: Config): Promise<Server> {
  if (tlsCert === undefined || tlsKey === undefined) return createServer(OPTIONS);
  const read = (flag: string, path: string): Promise<Buffer> =>
    readFile(path).catch((error: Error) => Promise.reject(new Error(`${flag}: ${error.message}`)));
  const [cert, key] = [await read('--tls-cert', tlsCert), await read('--tls-key', tlsKey)];
  const https = await import('node:https');
  try {
    // Node passes over an empty file, and would then fail every handshake.
    if (cert.length === 0 || key.length === 0) throw new Error('a file is empty');
    return https.createServer({ ...OPTIONS, cert, key });
  } catch (error) {
    const expected = 'expected a PEM certificate and its key, without a passphrase';
    throw new Error(`--tls-cert and --tls-key: ${expected} (${(error as Error).message})`, { cause: error });
  }
}
