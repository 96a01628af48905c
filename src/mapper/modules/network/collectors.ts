import { randomUUID } from 'node:crypto';
import type { Network } from 'webdriver-bidi-protocol';
import { BidiError, invalidArgument } from '../../../bidi/errors.ts';
import type { Level, Origin, Session, Target } from '../../model/objects.ts';
import { scopeOf } from '../../model/settings.ts';
import { serializeBytes } from './bytes.ts';
import { CollectedData, MAX_COLLECTED_BYTES, type NetworkData } from './collected-data.ts';
import { ignoreRefusal } from './proceed.ts';
import type { Request, RequestEvent } from './request.ts';
import { inlineBody } from './request-data.ts';
import type { Hop } from './request-tracker.ts';
import { encodedBodySize } from './response-data.ts';
import { isUnread, readUnread, wholeBody } from './unread-body.ts';

type DataType = 'request' | 'response';

interface Collector {
  id: string;
  dataTypes: DataType[];
  maxSize: number;
  scope: WeakSet<Level>;
}

const keyOf = (type: DataType, request: string): string => `${type} ${request}`;

async function readRequestBody({ id, target }: Request, hop: Hop): Promise<Buffer> {
  const inline = inlineBody(hop.request);
  if (inline) return inline;
  const { postData, base64Encoded } = await target.send('Network.getRequestPostData', { requestId: id });
  return Buffer.from(postData, base64Encoded ? 'base64' : 'utf8');
}

/** A frame's or a worker's main resource is announced in one target and ends in another. Either may have the body. */
async function readResponseBody({ id: requestId, target }: Request, hop: Hop, endedIn: Target): Promise<Buffer> {
  if (hop.responseChanges?.body) return hop.responseChanges.body;
  // Chromium keeps no copy of these.
  if (hop.request.url.startsWith('data:')) return Buffer.from(await (await fetch(hop.request.url)).arrayBuffer());
  const { body, base64Encoded } = await target
    .send('Network.getResponseBody', { requestId })
    .catch((error: unknown) => {
      if (endedIn !== target) return endedIn.send('Network.getResponseBody', { requestId });
      if (hop.decodedLength + encodedBodySize(hop) === 0 && !hop.fromMemoryCache)
        return { body: '', base64Encoded: false };
      throw error;
    });
  return Buffer.from(body, base64Encoded ? 'base64' : 'utf8');
}

/**
 * https://w3c.github.io/webdriver-bidi/#network-data-collection
 * A body is copied out of the browser as soon as it is complete, so that it outlives its tab.
 */
export class Collectors {
  readonly #session: Session;
  readonly #collectors = new Map<string, Collector>();
  readonly #data = new CollectedData();
  /** The responses that have started and not ended, by request. */
  readonly #streaming = new Map<string, { data: NetworkData; request: Request; hop: Hop }>();

  constructor(session: Session) {
    this.#session = session;
  }

  /** https://w3c.github.io/webdriver-bidi/#command-network-addDataCollector */
  add(params: Network.AddDataCollectorParameters): string {
    const { dataTypes, maxEncodedDataSize: maxSize } = params;
    if (maxSize > MAX_COLLECTED_BYTES) {
      throw invalidArgument(`params.maxEncodedDataSize: expected at most ${MAX_COLLECTED_BYTES}, got ${maxSize}`);
    }
    const id = randomUUID();
    this.#collectors.set(id, { id, dataTypes, maxSize, scope: new WeakSet(scopeOf(this.#session, params)) });
    return id;
  }

  /** https://w3c.github.io/webdriver-bidi/#command-network-removeDataCollector */
  remove(id: string): void {
    this.#checkCollector(id);
    this.#collectors.delete(id);
    this.#data.disownAll(id);
  }

  /** https://w3c.github.io/webdriver-bidi/#command-network-getData */
  async getData({ dataType, request, collector, disown }: Network.GetDataParameters): Promise<Network.GetDataResult> {
    if (collector !== undefined) this.#checkCollector(collector);
    else if (disown) throw invalidArgument('params.disown: expected a collector to go with it');
    const data = await this.#settledData(dataType, request, collector);
    if (!data.bytes) {
      const reason = 'the request failed, the browser did not keep it, or it has made room for newer ones';
      throw new BidiError('unavailable network data', `The ${dataType} body of ${request} is gone: ${reason}`);
    }
    const bytes = serializeBytes(data.bytes);
    if (disown && collector !== undefined) this.#data.disown(data, collector);
    return { bytes };
  }

  /** https://w3c.github.io/webdriver-bidi/#command-network-disownData */
  disownData({ dataType, request, collector }: Network.DisownDataParameters): void {
    this.#checkCollector(collector);
    this.#data.disown(this.#find(dataType, request, collector), collector);
  }

  /** The size of the largest body of this type that is collected there, or zero. */
  wants(type: DataType, origin: Origin): number {
    return Math.max(0, ...this.#matching(type, origin).map(({ maxSize }) => maxSize));
  }

  observe(request: Request, { name, hop }: RequestEvent, source: Target): void {
    if (name === 'beforeRequestSent' && hop.request.hasPostData && hop.redirectCount === 0) {
      const data = this.#open('request', request);
      if (data) this.#collect(data, Infinity, readRequestBody(request, hop));
    } else if (name === 'responseStarted' && !hop.end?.redirected && !this.#streaming.has(request.id)) {
      const data = this.#open('response', request);
      if (data) this.#streaming.set(request.id, { data, request, hop });
    } else if (name === 'responseCompleted' && !hop.end?.redirected) {
      const data = this.#streaming.get(request.id)?.data;
      if (!data) return;
      this.#streaming.delete(request.id);
      const encodedSize = encodedBodySize(hop) || Infinity;
      // What is too large for all is not even read.
      this.#keepWithin(data, Math.min(encodedSize, hop.decodedLength));
      if (data.collectors.size > 0) this.#collect(data, encodedSize, readResponseBody(request, hop, source));
    }
  }

  /** https://w3c.github.io/webdriver-bidi/#maybe-abort-network-response-body-collection */
  abandon(id: string): void {
    const streaming = this.#streaming.get(id);
    if (!streaming) return;
    this.#streaming.delete(id);
    const { data, request, hop } = streaming;
    // A response that its page leaves behind unread may have come whole.
    if (isUnread(hop) && !this.#session.lifetime.ended) this.#collect(data, Infinity, wholeBody(request));
    else data.settle();
  }

  #matching(type: DataType, { top, userContext }: Origin): Collector[] {
    return [...this.#collectors.values()].filter(
      ({ dataTypes, scope }) =>
        dataTypes.includes(type) && [this.#session, userContext, top].some((level) => level && scope.has(level)),
    );
  }

  #open(type: DataType, { id, origin }: Request): NetworkData | undefined {
    const collectors = this.#matching(type, origin);
    if (collectors.length === 0) return undefined;
    const data = this.#data.open(keyOf(type, id));
    for (const collector of collectors) data.collectors.add(collector.id);
    return data;
  }

  #collect(data: NetworkData, encodedSize: number, body: Promise<Buffer | undefined>): void {
    const fill = (bytes: Buffer | undefined): void => {
      if (!bytes) return;
      // CDP's count includes the framing of the transfer.
      this.#keepWithin(data, Math.min(encodedSize, bytes.length));
      this.#data.fill(data, bytes);
    };
    void body.then(fill, ignoreRefusal).catch(this.#session.reportError).finally(data.settle);
  }

  #keepWithin(data: NetworkData, size: number): void {
    for (const id of data.collectors) if (size > (this.#collectors.get(id)?.maxSize ?? -1)) this.#data.disown(data, id);
  }

  #checkCollector(id: string): void {
    if (this.#collectors.has(id)) return;
    throw new BidiError('no such network collector', `No collector has the id ${JSON.stringify(id)}`);
  }

  #find(type: DataType, request: string, collector: string | undefined): NetworkData {
    const data = this.#data.get(keyOf(type, request));
    if (data && (collector === undefined || data.collectors.has(collector))) return data;
    throw new BidiError('no such network data', `No ${type} body was collected for ${JSON.stringify(request)}`);
  }

  async #settledData(type: DataType, request: string, collector: string | undefined): Promise<NetworkData> {
    const data = this.#find(type, request, collector);
    const streaming = this.#streaming.get(request);
    if (streaming?.data === data) {
      const reading = readUnread(streaming.request, streaming.hop, () => this.#streaming.has(request));
      const bytes = await Promise.race([reading, data.settled]);
      if (bytes && this.#streaming.delete(request)) this.#collect(data, Infinity, Promise.resolve(bytes));
    }
    await data.settled;
    return this.#find(type, request, collector);
  }
}
