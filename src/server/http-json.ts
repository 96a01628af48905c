import { createReadStream } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream';
import { invalidArgument } from '../bidi/errors.ts';
import { CLIENT_LIMITS, isJsonObject, parseJson } from '../bidi/json.ts';
import { FileReply } from '../classic/file-reply.ts';
import { IncomingJson } from '../common/json/incoming.ts';
import { Outbox, toJsonText } from '../common/json/outgoing.ts';
import { AccessError } from './access.ts';
import { MAX_MESSAGE_BYTES } from './options.ts';

const LIMITS = { ...CLIENT_LIMITS, maxBytes: MAX_MESSAGE_BYTES };
const HEADERS = { 'content-type': 'application/json; charset=utf-8', 'cache-control': 'no-cache' };

const tooLarge = (): AccessError => new AccessError(413, `The body is larger than ${MAX_MESSAGE_BYTES / 2 ** 20} MB`);

export async function readBody(request: IncomingMessage): Promise<Record<string, unknown>> {
  if (Number(request.headers['content-length']) > MAX_MESSAGE_BYTES) throw tooLarge();
  const json = new IncomingJson(LIMITS);
  await new Promise((resolve, reject) => {
    request.on('data', (chunk: Buffer) =>
      json.size + chunk.length > MAX_MESSAGE_BYTES ? reject(tooLarge()) : json.write(chunk),
    );
    request.on('end', resolve).on('error', reject);
  });
  const body = parseJson(json.end());
  if (!isJsonObject(body)) throw invalidArgument('The body must be a JSON object');
  return body;
}

export function respond(response: ServerResponse, status: number, value: unknown): void {
  if (value instanceof FileReply) {
    response.writeHead(status, {
      ...HEADERS,
      'content-type': 'application/octet-stream',
      'content-length': value.size,
    });
    // On a failure the connection is cut, and the client sees a body that is shorter than announced.
    pipeline(createReadStream(value.path), response, () => {});
    return;
  }
  const body = toJsonText({ value: value ?? null });
  const length = typeof body === 'string' && { 'content-length': Buffer.byteLength(body) };
  response.writeHead(status, { ...HEADERS, ...length });
  new Outbox({
    whole: (text) => response.end(text),
    slice: (bytes, last) => (last ? response.end(bytes) : response.write(bytes)),
  }).send(body);
}
