import { once } from 'node:events';
import { failWith, Lifetime } from '../common/lifetime.ts';
import { Abilities } from './abilities.ts';
import type { Browser } from './browser.ts';
import { CdpConnection } from './connection.ts';
import { openEndpoint, Refusal } from './gateway.ts';
import { hideSecrets } from './url-secrets.ts';

/** Nothing tells us when a browser starts to listen, so we ask this often. */
const RETRY_MS = 200;
/** A gateway that is full, or whose browser is still starting, is asked less often. */
const RETRY_REFUSED_MS = 1000;
/** A hosted browser may be started only when we connect. */
const ATTEMPT_MS = 30_000;

/** Takes `http://host:port`, a `ws://` URL, or `host:port`. */
export function parseAttachUrl(address: string): URL {
  const url = URL.parse(address.includes('://') ? address : `http://${address}`);
  if (!url || !/^(http|ws)s?:$/.test(url.protocol)) {
    const shown = address.replace(/^(\w+:\/\/)?.*@/, '$1').replace(/\?.*/, '');
    throw new Error(`Expected http://HOST:PORT or a ws:// URL to attach to, got ${JSON.stringify(shown)}`);
  }
  return url;
}

/** Connects to a running browser, waiting up to `timeoutMs` for it to appear. */
export async function attachToBrowser(url: URL, timeoutMs: number, owner = new Lifetime()): Promise<Browser> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const attempt = owner.child();
    try {
      const patience = Math.min(ATTEMPT_MS, Math.max(deadline - Date.now(), RETRY_REFUSED_MS * 5));
      return await attempt.within(connect(url, attempt), patience, failWith('it does not answer'));
    } catch (error) {
      if (owner.ended) throw error;
      const pause = error instanceof Refusal ? RETRY_REFUSED_MS : RETRY_MS;
      if (Date.now() >= deadline || (error instanceof Refusal && error.final))
        throw new Error(`No browser to attach to at ${url.host}: ${hideSecrets(describe(error), url)}`);
      attempt.end(error as Error);
      await owner.sleep(Math.min(pause, deadline - Date.now()));
    } finally {
      attempt.end(new Error('The attempt is over'));
    }
  }
}

/** A name with several addresses fails with an error for each, and no message of its own. */
const describe = (error: unknown): string =>
  error instanceof AggregateError ? error.errors.map(describe).join(', ') : (error as Error).message;

async function connect(url: URL, attempt: Lifetime): Promise<Browser> {
  const { socketTransport } = await import('./socket-transport.ts');
  const socket = await openEndpoint(url, attempt);
  const connection = new CdpConnection(socketTransport(socket));
  const close = async (): Promise<void> => {
    connection.close();
    if (socket.readyState !== socket.CLOSED) await once(socket, 'close');
  };
  try {
    const version = await attempt.guard(connection.root.send('Browser.getVersion'));
    const abilities = new Abilities(version.product);
    return { connection, launched: false, version, abilities, debuggerAddress: url.host, close };
  } catch (error) {
    await close();
    throw error;
  }
}
