import WebSocket from 'ws';
import type { LargeMessage } from '../common/json/incoming.ts';
import { readLargeMessages } from '../common/json/websocket.ts';
import { callWriter, CDP_LIMITS, fromBrowser, type IncomingMessage, type Transport } from './transport.ts';

/** Begins to open a socket for `socketTransport`. */
export function createCdpSocket(url: URL, headers: Record<string, string>): WebSocket {
  const socket = new WebSocket(url, {
    headers,
    perMessageDeflate: false,
    maxPayload: CDP_LIMITS.maxBytes,
    skipUTF8Validation: true,
    // With a mask of zeros `ws` need not copy what it sends. Masks protect proxies from web pages, and we are none.
    generateMask: (mask) => void mask.fill(0),
  });
  socket.once('upgrade', ({ socket: stream }) =>
    socket.once('open', () => readLargeMessages(socket, stream, CDP_LIMITS, (large) => socket.emit('large', large))),
  );
  return socket;
}

/** The transport of a debugging port. */
export function socketTransport(socket: WebSocket): Transport {
  let deliver: (message: IncomingMessage) => void;
  return {
    listen(onMessage, onClose) {
      deliver = onMessage;
      let cause = '';
      socket.on('message', (data: Buffer) => onMessage(data.toString()));
      socket.on('large', (large: string | LargeMessage) => {
        const message = fromBrowser(large);
        if (message !== undefined) onMessage(message);
      });
      socket.on('error', (error) => (cause = `: ${error.message}`));
      socket.on('close', (_code, reason) => {
        // A hosted browser says here why it has ended the session, such as a time limit.
        onClose(`The browser closed the connection${reason.length > 0 ? `: ${reason.toString()}` : cause}`);
      });
    },
    send: callWriter({
      whole: (text) => socket.send(text),
      slices: (slices) =>
        slices.forEach((slice, i) => socket.send(slice, { binary: false, fin: i === slices.length - 1 })),
      refuse: (reply) => deliver(reply),
    }),
    // A frozen browser would never answer a closing handshake.
    close: () => socket.terminate(),
  };
}
