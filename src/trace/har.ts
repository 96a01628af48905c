import { isIP } from 'node:net';
import manifest from '../../package.json' with { type: 'json' };
import type { TraceRecord } from './format.ts';
import { readTrace } from './read.ts';

type RecordOf<Type> = Extract<TraceRecord, { type: Type }>;

interface Exchange {
  request: RecordOf<'request'>;
  response?: RecordOf<'response'>;
  end?: RecordOf<'requestEnd'>;
}

const HTTP_VERSIONS: Record<string, string> = { h2: 'HTTP/2.0', h3: 'HTTP/3.0' };

const rounded = (ms: number): number => Math.max(Math.round(ms * 100) / 100, 0);

/** CDP joins the values of a repeated header with line breaks. */
const headerList = (headers: unknown): { name: string; value: string }[] =>
  Object.entries(headers ?? {}).flatMap(([name, values]) =>
    String(values)
      .split('\n')
      .map((value) => ({ name, value })),
  );

/** HAR wants a URI of RFC 3986. A browser's URL may hold more, and so does one that was masked or cut. */
function toUri(url: string): string {
  const [, origin = '', rest = ''] = /^(\w+:\/\/\[[\da-f:.]+\])?(.*)$/is.exec(url.replace(/#.*/s, ''))!;
  const escape = (text: string): string => Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
  return origin + rest.replace(/%(?![\da-f]{2})|[^\w\-.~:/?@!$&'()*+,;=%]+/gi, escape);
}

function toEntry({ request, response, end }: Exchange, start: number): object {
  const { protocol = '', address = '' } = response ?? {};
  const httpVersion = HTTP_VERSIONS[protocol] ?? protocol.toUpperCase();
  const headers = headerList(response?.headers);
  const header = (wanted: string): string | undefined =>
    headers.find(({ name }) => name.toLowerCase() === wanted)?.value;
  const answered = (response ?? end ?? request).t;
  const [wait, receive] = [rounded(answered - request.t), rounded((end?.t ?? answered) - answered)];
  const ip = address.replace(/^\[|\]$/g, '');
  const unknown = { httpVersion, cookies: [], headersSize: -1, bodySize: -1 };
  return {
    startedDateTime: new Date(start + request.t).toISOString(),
    time: rounded(wait + receive),
    request: {
      method: request.method,
      url: toUri(request.url),
      headers: headerList(request.headers),
      queryString: Array.from(URL.parse(request.url)?.searchParams ?? [], ([name, value]) => ({ name, value })),
      ...unknown,
    },
    response: {
      status: response?.status ?? 0,
      statusText: response?.statusText ?? '',
      headers,
      content: {
        size: Number.parseInt(header('content-length') ?? '') || 0,
        mimeType: header('content-type') ?? response?.mimeType ?? 'x-unknown',
      },
      redirectURL: header('location') ?? '',
      ...unknown,
      // Chrome's DevTools write and read these two.
      _transferSize: end?.bytes,
      _error: end?.error,
    },
    cache: {},
    timings: { send: 0, wait, receive },
    serverIPAddress: isIP(ip) ? ip : undefined,
    comment: end ? undefined : 'The request had not ended when the trace did',
  };
}

/** The requests of a trace file, as HAR 1.2. http://www.softwareishard.com/blog/har-12-spec/ */
export async function traceToHar(tracePath: string): Promise<string> {
  const exchanges: Exchange[] = [];
  // A redirect starts another request with the same id.
  const latest = new Map<string, Exchange>();
  const summary = await readTrace(tracePath, {
    add(record) {
      if (record.type === 'request') {
        const exchange = { request: { ...record, method: String(record.method), url: record.url.toString() } };
        exchanges.push(exchange);
        latest.set(record.id, exchange);
      } else if (record.type === 'response' || record.type === 'requestEnd') {
        Object.assign(latest.get(record.id) ?? {}, { [record.type === 'response' ? 'response' : 'end']: record });
      }
    },
  });
  const start = Date.parse(summary.start);
  if (Number.isNaN(start)) throw new Error(`${tracePath} is not a trace: its header has no start time`);
  const [name = '', browserVersion = ''] = String(summary.browser).split('/');
  const log = {
    version: '1.2',
    creator: { name: 'bidi-mapper', version: manifest.version },
    browser: { name, version: browserVersion },
    entries: exchanges.map((exchange) => toEntry(exchange, start)),
  };
  return `${JSON.stringify({ log }, null, 2)}\n`;
}
