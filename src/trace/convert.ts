import { createWriteStream } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { traceToHar } from './har.ts';
import { tracePage } from './page/write.ts';

/** The `trace` command: writes a page, a HAR file or both. Returns their paths. */
export async function convertTrace(trace: string, { out, har }: { out?: string; har?: string }): Promise<string[]> {
  const page = out ?? (har === undefined ? `${trace.replace(/\.jsonl$/, '')}.html` : undefined);
  const outputs = [
    { flag: '--out', path: page, make: () => tracePage(trace) },
    { flag: '--har', path: har, make: async () => [await traceToHar(trace)] },
  ].flatMap(({ path, ...rest }) => (path === undefined ? [] : { path, ...rest }));

  const taken = new Map([[resolve(trace), 'the trace itself']]);
  for (const { flag, path } of outputs) {
    if (typeof path !== 'string' || path === '') throw new Error(`${flag}: expected the path of one file`);
    if (taken.has(resolve(path))) throw new Error(`${flag} names ${taken.get(resolve(path))}`);
    taken.set(resolve(path), `the same file as ${flag}`);
  }
  for (const { path, make } of outputs) {
    const pieces = await make();
    await mkdir(dirname(path), { recursive: true });
    await pipeline(pieces, createWriteStream(path));
  }
  return outputs.map(({ path }) => path);
}
