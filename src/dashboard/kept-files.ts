import { open } from 'node:fs/promises';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { traceToHar } from '../trace/har.ts';
import { tracePage } from '../trace/page/write.ts';
import type { SessionWatch } from '../trace/session-watch.ts';

/** A player asks for one range at a time, to seek. Any other `Range` gets the whole file. */
async function sendFile(path: string, type: string, request: IncomingMessage, response: ServerResponse) {
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(request.headers.range ?? '') ?? [];
    const [start, end] = [Number(first ?? 0), Math.min(last ? Number(last) : Infinity, size - 1)];
    if (start > end) return void response.writeHead(416, { 'content-range': `bytes */${size}` }).end();
    if (first) response.setHeader('content-range', `bytes ${start}-${end}/${size}`);
    const headers = { 'content-type': type, 'content-length': end - start + 1, 'accept-ranges': 'bytes' };
    response.writeHead(first ? 206 : 200, headers);
    await pipeline(file.createReadStream({ start, end, autoClose: false }), response);
  } finally {
    await file.close();
  }
}

/** Answers with a file of an ended session, in the form that `name` asks for. Returns false if there is none. */
export async function sendKeptFile(
  { trace, video }: SessionWatch['files'],
  name: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<boolean> {
  try {
    if (video && name === 'video.webm') await sendFile(video, 'video/webm', request, response);
    else if (trace && name === 'trace.jsonl') await sendFile(trace, 'application/jsonl', request, response);
    else if (trace && name === 'trace.html') {
      const page = await tracePage(trace);
      await pipeline(page, response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }));
    } else if (trace && name === 'requests.har') {
      const har = await traceToHar(trace);
      response.writeHead(200, { 'content-type': 'application/json' }).end(har);
    } else return false;
  } catch (error) {
    // A viewer may leave in the middle of a file, and a player does so each time it seeks.
    if (response.headersSent) response.destroy();
    else if ((error as NodeJS.ErrnoException).code === 'ENOENT') return false;
    else throw error;
  }
  return true;
}
