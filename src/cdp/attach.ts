import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import type { IncomingMessage, RequestOptions } from 'node:http';
import WebSocket from 'ws';
import { failWith, Lifetime } from '../common/lifetime.ts';
import { Abilities } from './abilities.ts';
import type { Browser } from './browser.ts';
import { CdpConnection } from './connection.ts';
import { MAX_CDP_MESSAGE_BYTES } from './pipe.ts';
import type { Transport } from './transport.ts';

/** Nothing tells us when a browser starts to listen, so we ask this often. */
const RETRY_MS = 200;
const ATTEMPT_MS = 10_000;

/** Takes `http://host:port`, a `ws://` URL, or `host:port`. */
export function parseAttachUrl(address: string): URL {
  const url = URL.parse(address.includes('://') ? address : `http://${address}`);
  if (!url || !/^(http|ws)s?:$/.test(url.protocol)) {
    throw new Error(`Expected http://HOST:PORT or a ws:// URL to attach to, got ${JSON.stringify(address)}`);
  }
  return url;
}

/** Connects to a running browser, waiting up to `timeoutMs` for it to appear. */
export async function attachToBrowser(url: URL, timeoutMs: number, owner = new Lifetime()): Promise<Browser> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    const attempt = connect(url);
    try {
      return await owner.within(attempt, ATTEMPT_MS, failWith('it does not answer'));
    } catch (error) {
      attempt.then(
        (late) => late.close(),
        () => {},
      );
      if (owner.ended) throw error;
      // The rest of the URL can hold a secret.
      if (Date.now() >= deadline)
        throw new Error(`No browser to attach to at ${url.host}: ${(error as Error).message}`);
      await owner.sleep(RETRY_MS);
    }
  }
}

async function connect(url: URL): Promise<Browser> {
  const secure = url.protocol === 'https:' || url.protocol === 'wss:';
  // Chrome refuses a `Host` that is no IP address. Behind TLS there is a proxy, which needs the name.
  const hosts = secure
    ? [url.hostname]
    : (await lookup(url.hostname.replace(/^\[|\]$/g, ''), { all: true })).map(({ address }) => address);
  let failure: unknown;
  for (const host of hosts) {
    try {
      const socket = await openSocket(url, host, secure);
      const connection = new CdpConnection(socketTransport(socket));
      const close = async (): Promise<void> => {
        connection.close();
        if (socket.readyState !== WebSocket.CLOSED) await once(socket, 'close');
      };
      const version = await connection.lifetime
        .within(connection.root.send('Browser.getVersion'), ATTEMPT_MS, failWith('it does not answer'))
        .catch(async (error: unknown) => {
          await close();
          throw error;
        });
      const abilities = new Abilities(version.product);
      return { connection, launched: false, version, abilities, debuggerAddress: url.host, close };
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}

async function openSocket(url: URL, host: string, secure: boolean): Promise<WebSocket> {
  const open = async (path: string): Promise<WebSocket> => {
    const target = new URL(path, url);
    target.protocol = secure ? 'wss:' : 'ws:';
    target.hostname = host.includes(':') ? `[${host}]` : host;
    const options = { perMessageDeflate: false, maxPayload: MAX_CDP_MESSAGE_BYTES, handshakeTimeout: ATTEMPT_MS };
    const socket = new WebSocket(target, { ...options, skipUTF8Validation: true });
    await once(socket, 'open');
    return socket;
  };
  const discover = async (): Promise<WebSocket> => {
    const { default: remoteInterface } = await import('chrome-remote-interface');
    const port = Number(url.port || (secure ? 443 : 80));
    await expectJson(secure, { host, port, path: '/json/version' });
    const { webSocketDebuggerUrl } = await remoteInterface.Version({ host, port, secure, useHostName: true });
    return open(new URL(webSocketDebuggerUrl).pathname + url.search);
  };
  // The id in a `ws://` URL is that of one run; after a restart the browser has another.
  return url.protocol.startsWith('ws') ? open(url.pathname + url.search).catch(discover) : discover();
}

/** On an answer that is not JSON, chrome-remote-interface throws where no one can catch it. */
async function expectJson(secure: boolean, options: RequestOptions): Promise<void> {
  const { get } = secure ? await import('node:https') : await import('node:http');
  const request = get({ ...options, agent: false, signal: AbortSignal.timeout(ATTEMPT_MS) });
  const [response] = (await once(request, 'response')) as [IncomingMessage];
  response.destroy();
  if (!response.headers['content-type']?.includes('json')) {
    throw new Error(`what listens there is no debugging port (HTTP ${response.statusCode}, not JSON)`);
  }
}

function socketTransport(socket: WebSocket): Transport {
  return {
    listen(onMessage, onClose) {
      let cause = '';
      socket.on('message', (data: Buffer) => onMessage(data.toString()));
      socket.on('error', (error) => (cause = `: ${error.message}`));
      socket.on('close', () => onClose(`The browser closed the connection${cause}`));
    },
    send: (message) => socket.send(message),
    // A frozen browser would never answer a closing handshake.
    close: () => socket.terminate(),
  };
}
