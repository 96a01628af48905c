import { createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { EnvHttpProxyAgent, interceptors, request } from 'undici';
import type { Lifetime } from '../../common/lifetime.ts';
import { credentialsOf, withoutCredentials } from '../url-secrets.ts';

const ATTEMPTS = 5;
/** The pause grows by this with each attempt. */
const PAUSE_MS = 250;
/** A connection that is silent for this long counts as cut. */
const SILENCE_MS = 30_000;
const MAX_TEXT_LENGTH = 1000;

/** A cut or stalled connection, by the codes of undici and Node. */
const BROKEN = /^(UND_ERR_(SOCKET|BODY_TIMEOUT|RES_CONTENT_LENGTH_MISMATCH)|ECONNRESET|EPIPE|ERR_STREAM_PREMATURE)/;

class StatusError extends Error {
  constructor(
    url: URL,
    readonly status: number,
  ) {
    super(`${url.origin}${url.pathname} answers HTTP ${status}`);
  }
}

const mayPass = (error: unknown): boolean =>
  error instanceof StatusError
    ? error.status === 429 || error.status >= 500
    : BROKEN.test((error as NodeJS.ErrnoException).code ?? '');

/** Fetches files as `https_proxy`, `http_proxy` and `no_proxy` say, and goes on where a connection is cut. */
export class Transfer {
  readonly #owner: Lifetime;
  readonly #dispatcher;

  constructor(owner: Lifetime) {
    this.#owner = owner;
    const agent = new EnvHttpProxyAgent({ headersTimeout: SILENCE_MS, bodyTimeout: SILENCE_MS });
    // A redirect to another origin loses the credentials, as it should.
    this.#dispatcher = agent.compose(interceptors.redirect({ maxRedirections: 10 }));
    owner.own(() => void agent.destroy());
  }

  /** The start of a small file. */
  text(url: URL): Promise<string> {
    return this.#persist(async () => {
      let text = '';
      for await (const chunk of (await this.#get(url)).body)
        if ((text += String(chunk)).length > MAX_TEXT_LENGTH) break;
      return text;
    });
  }

  /** `onProgress` gets the part that has come, from 0 to 1, if the server tells the size. */
  save(url: URL, file: string, onProgress: (part: number) => void): Promise<void> {
    return this.#persist(async (attempt) => {
      const saved = attempt === 1 ? 0 : ((await stat(file).catch(() => undefined))?.size ?? 0);
      const { statusCode, headers, body } = await this.#get(url, saved > 0 ? { range: `bytes=${saved}-` } : {});
      // A server that knows no ranges sends the whole file again.
      let size = statusCode === 206 ? saved : 0;
      const total = size + Number(headers['content-length']);
      const output = createWriteStream(file, { flags: size > 0 ? 'a' : 'w' });
      const writing = pipeline(body, output);
      if (total > 0) body.on('data', (chunk: Buffer) => onProgress((size += chunk.length) / total));
      await writing;
    });
  }

  async #get(url: URL, headers: Record<string, string> = {}) {
    const response = await request(withoutCredentials(url), {
      dispatcher: this.#dispatcher,
      headers: { ...headers, ...credentialsOf(url) },
    });
    if (response.statusCode < 300) return response;
    await response.body.dump();
    throw new StatusError(url, response.statusCode);
  }

  async #persist<T>(work: (attempt: number) => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work(attempt);
      } catch (error) {
        if (attempt === ATTEMPTS || !mayPass(error)) throw error;
        await this.#owner.sleep(attempt * PAUSE_MS);
      }
    }
  }
}
