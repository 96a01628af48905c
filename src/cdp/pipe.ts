import type { Readable, Writable } from 'node:stream';
import type { Transport } from './transport.ts';

/** V8 cannot hold a much longer string. */
export const MAX_CDP_MESSAGE_BYTES = 500 * 2 ** 20;

/** Splits a byte stream into messages that each end in a NUL, in time linear in their size. */
export function messageSplitter(
  onMessage: (message: string) => void,
  maxBytes = MAX_CDP_MESSAGE_BYTES,
): (chunk: Buffer) => void {
  let parts: Buffer[] = [];
  let size = 0;
  return (chunk) => {
    let start = 0;
    for (let end = chunk.indexOf(0); end !== -1; start = end + 1, end = chunk.indexOf(0, start)) {
      if (parts.length === 0) {
        onMessage(chunk.toString('utf8', start, end));
        continue;
      }
      const whole = [...parts, chunk.subarray(0, end)];
      const message = size + end > maxBytes ? refusal(whole) : Buffer.concat(whole).toString();
      [parts, size] = [[], 0];
      if (message !== undefined) onMessage(message);
    }
    if (start === chunk.length) return;
    size += chunk.length - start;
    // Of a message that is too long we need only the two ends.
    if (size > maxBytes && parts.length > 4) parts.splice(2, parts.length - 4);
    parts.push(chunk.subarray(start));
  };
}

/** Stands in for a reply that is too long to read, so that its call fails. Such an event is dropped. */
function refusal(parts: Buffer[]): string | undefined {
  const id = /^\{"id":(\d+)/.exec(Buffer.concat(parts.slice(0, 2)).toString())?.[1];
  const sessionId = /"sessionId":"(\w+)"\}$/.exec(Buffer.concat(parts.slice(-3)).toString())?.[1];
  return (
    id &&
    JSON.stringify({ id: Number(id), sessionId, error: { code: -32000, message: 'The result is larger than 500 MB' } })
  );
}

/** The transport of `--remote-debugging-pipe`. `gone` resolves with the cause when the browser has exited. */
export function pipeTransport(input: Writable, output: Readable, gone: Promise<string>): Transport {
  let queued: string | undefined;
  const flush = (): void => {
    if (queued) input.write(queued);
    queued = undefined;
  };
  // A broken pipe means that the browser is exiting, and `gone` says why.
  for (const stream of [input, output]) stream.on('error', () => {});
  return {
    listen(onMessage, onClose) {
      output.on('data', messageSplitter(onMessage));
      void gone.then(onClose);
    },
    send(message) {
      // The first message of a turn of the event loop leaves at once, and all the others in one write.
      if (queued !== undefined) queued += `${message}\0`;
      else {
        input.write(`${message}\0`);
        queued = '';
        setImmediate(flush);
      }
    },
    close() {
      input.destroy();
      output.destroy();
    },
  };
}
