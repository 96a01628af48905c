import type { Readable, Writable } from 'node:stream';
import { IncomingJson } from '../common/json/incoming.ts';
import { callWriter, CDP_LIMITS, fromBrowser, type IncomingMessage, type Transport } from './transport.ts';

/** Splits a byte stream into messages that each end in a NUL, in time linear in their size. */
export function messageSplitter(
  onMessage: (message: IncomingMessage) => void,
  maxBytes = CDP_LIMITS.maxBytes,
): (chunk: Buffer) => void {
  let unfinished: IncomingJson | undefined;
  return (chunk) => {
    let start = 0;
    for (let end = chunk.indexOf(0); end !== -1; start = end + 1, end = chunk.indexOf(0, start)) {
      unfinished?.write(chunk.subarray(0, end));
      const message = unfinished ? fromBrowser(unfinished.end()) : chunk.toString('utf8', start, end);
      unfinished = undefined;
      if (message !== undefined) onMessage(message);
    }
    if (start < chunk.length)
      (unfinished ??= new IncomingJson({ ...CDP_LIMITS, maxBytes })).write(chunk.subarray(start));
  };
}

/** The transport of `--remote-debugging-pipe`. `gone` resolves with the cause when the browser has exited. */
export function pipeTransport(input: Writable, output: Readable, gone: Promise<string>): Transport {
  let deliver: (message: IncomingMessage) => void;
  let queued: string | undefined;
  const flush = (): void => {
    if (queued) input.write(queued);
    queued = undefined;
  };
  // A broken pipe means that the browser is exiting, and `gone` says why.
  for (const stream of [input, output]) stream.on('error', () => {});
  return {
    listen(onMessage, onClose) {
      deliver = onMessage;
      output.on('data', messageSplitter(onMessage));
      void gone.then(onClose);
    },
    send: callWriter({
      whole(text) {
        // The first message of a turn of the event loop leaves at once, and all the others in one write.
        if (queued !== undefined) queued += `${text}\0`;
        else {
          input.write(`${text}\0`);
          queued = '';
          setImmediate(flush);
        }
      },
      slices(slices) {
        flush();
        for (const slice of slices) input.write(slice);
        input.write('\0');
      },
      refuse: (reply) => deliver(reply),
    }),
    close() {
      input.destroy();
      output.destroy();
    },
  };
}
