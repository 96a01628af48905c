import type { LargeMessage } from '../common/json/incoming.ts';
import { type JsonText, toJsonText } from '../common/json/outgoing.ts';
import { BidiError, invalidArgument } from './errors.ts';
import { isJsonObject, JsonError, parseJson } from './json.ts';
import { quote } from './parse.ts';

export interface CommandMessage {
  id: number;
  method: string;
  params: Record<string, unknown>;
}

export interface Refusal {
  id: number | null;
  error: BidiError;
}

/**
 * Reads a message as far as every command is alike. `text` is `undefined` for a binary frame.
 * https://w3c.github.io/webdriver-bidi/#handle-an-incoming-message
 */
export function readMessage(
  text: string | LargeMessage | undefined,
  isCommand: (method: string) => boolean,
): CommandMessage | Refusal {
  if (text === undefined) return { id: null, error: invalidArgument('Expected a text frame, got a binary one') };
  let message: unknown;
  try {
    message = parseJson(text);
  } catch (error) {
    if (error instanceof JsonError) return { id: error.id, error };
    throw error;
  }
  if (!isJsonObject(message)) return { id: null, error: invalidArgument(`Expected an object, got ${quote(message)}`) };

  const { method, params } = message;
  const id = Number.isSafeInteger(message.id) && (message.id as number) >= 0 ? (message.id as number) : null;
  if (typeof method === 'string' && !isCommand(method)) {
    return { id, error: new BidiError('unknown command', `There is no command ${quote(method)}`) };
  }
  if (id === null)
    return { id, error: invalidArgument(`id: expected an integer of at least 0, got ${quote(message.id)}`) };
  if (typeof method !== 'string')
    return { id, error: invalidArgument(`method: expected string, got ${quote(method)}`) };
  if (!isJsonObject(params)) return { id, error: invalidArgument(`params: expected object, got ${quote(params)}`) };
  return { id, method, params };
}

export const successMessage = (id: number, result: object): JsonText => toJsonText({ type: 'success', id, result });

export const errorMessage = (id: number | null, { code, message }: BidiError): JsonText =>
  toJsonText({ type: 'error', id, error: code, message });
