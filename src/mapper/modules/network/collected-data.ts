/** The spec's max total collected size: the bytes of all bodies that a session keeps. */
export const MAX_COLLECTED_BYTES = 200_000_000;
/** How many bodies a session keeps or remembers having dropped. */
const MAX_COLLECTED_ITEMS = 20_000;

/** https://w3c.github.io/webdriver-bidi/#network-data */
export interface NetworkData {
  readonly key: string;
  readonly collectors: Set<string>;
  /** Missing if the body could not be read, or has made room for others. */
  bytes?: Buffer;
  /** Resolves once the body has come, or will not. */
  readonly settled: Promise<void>;
  readonly settle: () => void;
}

/** A bounded store of bodies. The oldest go first. */
export class CollectedData {
  readonly #items = new Map<string, NetworkData>();
  readonly #filled = new Set<NetworkData>();
  #size = 0;

  constructor(
    readonly maxBytes = MAX_COLLECTED_BYTES,
    readonly maxItems = MAX_COLLECTED_ITEMS,
  ) {}

  get(key: string): NetworkData | undefined {
    return this.#items.get(key);
  }

  /** Makes a pending item. */
  open(key: string): NetworkData {
    let settle!: () => void;
    const settled = new Promise<void>((resolve) => (settle = resolve));
    const data = { key, collectors: new Set<string>(), settled, settle };
    this.#items.set(key, data);
    if (this.#items.size > this.maxItems) this.delete(this.#items.values().next().value!);
    return data;
  }

  /** https://w3c.github.io/webdriver-bidi/#allocate-size-to-record-data */
  fill(data: NetworkData, bytes: Buffer): void {
    if (this.#items.get(data.key) !== data || bytes.length > this.maxBytes) return;
    while (this.#size + bytes.length > this.maxBytes) this.#empty(this.#filled.values().next().value!);
    data.bytes = bytes;
    this.#size += bytes.length;
    this.#filled.add(data);
  }

  /** https://w3c.github.io/webdriver-bidi/#remove-collector-from-data */
  disown(data: NetworkData, collector: string): void {
    if (data.collectors.delete(collector) && data.collectors.size === 0) this.delete(data);
  }

  disownAll(collector: string): void {
    for (const data of this.#items.values()) this.disown(data, collector);
  }

  delete(data: NetworkData): void {
    this.#items.delete(data.key);
    this.#empty(data);
    data.settle();
  }

  #empty(data: NetworkData): void {
    this.#size -= data.bytes?.length ?? 0;
    this.#filled.delete(data);
    data.bytes = undefined;
  }
}
