import { type LargeMessage, type MessageLimits, TooLargeError } from '../common/json/incoming.ts';
import { Outbox, toJsonText } from '../common/json/outgoing.ts';
import type { CdpReply } from './session.ts';

export interface CdpCallMessage {
  id: number;
  method: string;
  params?: object;
  sessionId?: string;
}

export interface CdpEventMessage {
  method: string;
  params: unknown;
  sessionId?: string;
}

/** A reply or an event: as JSON text, or parsed already. */
export type IncomingMessage = string | (CdpReply & { sessionId?: string }) | CdpEventMessage;

/** Carries whole CDP messages to and from one browser. */
export interface Transport {
  /** Called once, before the first `send`. `onClose` fires once, with the cause in words. */
  listen(onMessage: (message: IncomingMessage) => void, onClose: (reason: string) => void): void;
  send(call: CdpCallMessage): void;
  close(): void;
}

/** V8 cannot hold a much longer string. */
export const MAX_CDP_MESSAGE_BYTES = 500 * 2 ** 20;
export const CDP_LIMITS: MessageLimits = { maxBytes: MAX_CDP_MESSAGE_BYTES, maxDepth: Infinity, maxValues: Infinity };

/** Chromium reads into a buffer of 100 MB, and closes the connection when a call does not fit. */
const MAX_CALL_BYTES = 100 * 2 ** 20 - 2 ** 14;
const SERVER_ERROR = -32000;

/** A reply that could not be read becomes an error, so that its call fails. Such an event is dropped. */
export function fromBrowser(message: string | LargeMessage): IncomingMessage | undefined {
  if (typeof message === 'string') return message;
  if ('value' in message) return message.value as IncomingMessage;
  const { error, head, tail } = message;
  const id = /^\{"id":(\d+)/.exec(head)?.[1];
  const sessionId = /"sessionId":"(\w+)"\}$/.exec(tail)?.[1];
  const reason = `The result is ${error instanceof TooLargeError ? error.message : 'not JSON'}`;
  return id === undefined ? undefined : { id: Number(id), sessionId, error: { code: SERVER_ERROR, message: reason } };
}

export interface CallSink {
  whole(text: string): void;
  /** All the bytes of a large call. */
  slices(slices: Buffer[]): void;
  /** Gets the reply to a call that is too large to send. */
  refuse(reply: IncomingMessage): void;
}

/** Gives a transport's `send`. A large call is held back until its size is known. */
export function callWriter(sink: CallSink): (call: CdpCallMessage) => void {
  let slices: Buffer[] = [];
  let size = 0;
  const outbox = new Outbox({
    whole: (text) => sink.whole(text),
    slice(bytes) {
      size += bytes.length;
      if (size <= MAX_CALL_BYTES) slices.push(bytes);
    },
  });
  return (call) => {
    const text = toJsonText(call);
    outbox.send(text);
    if (typeof text === 'string') return;
    outbox.send(() => {
      const error = { code: SERVER_ERROR, message: 'Invalid parameters: Chromium takes at most 100 MB in one call' };
      if (size <= MAX_CALL_BYTES) sink.slices(slices);
      else sink.refuse({ id: call.id, sessionId: call.sessionId, error });
      [slices, size] = [[], 0];
    });
  };
}
