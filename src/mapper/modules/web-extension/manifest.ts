import { readFile, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../../bidi/errors.ts';
import { isJsonObject, parseJson } from '../../../bidi/json.ts';

const MAX_MANIFEST_BYTES = 2 ** 20;
/** Each alternative also ends at the end of the text, so that none is ever tried twice. */
const STRING_OR_COMMENT = /("(?:[^"\\]|\\[^]?)*"?)|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;

/** The file is there, but we cannot read it as a manifest. */
export class ManifestError extends Error {}

/** Reads the manifest in `folder`. Like Chromium, it allows a byte-order mark and comments. */
export async function readManifest(folder: string): Promise<Record<string, unknown>> {
  const path = join(folder, 'manifest.json');
  if ((await stat(path)).size > MAX_MANIFEST_BYTES) throw new ManifestError('the manifest is larger than 1 MB');
  const text = (await readFile(path, 'utf8')).replace(STRING_OR_COMMENT, '$1').trim();
  try {
    const manifest = parseJson(text);
    if (isJsonObject(manifest)) return manifest;
  } catch (error) {
    throw new ManifestError(`the manifest is not valid JSON (${messageOf(error)})`, { cause: error });
  }
  throw new ManifestError('the manifest is not a JSON object');
}
