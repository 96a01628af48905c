import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';

type Tree = Record<string, unknown>;

const isTree = (value: unknown): value is Tree => typeof value === 'object' && value !== null && !Array.isArray(value);

/** A key with dots is a path, but only at the top: deeper keys can be URLs. */
export function mergePreferences(into: Tree, preferences: Tree, dotted = true): Tree {
  for (const [name, given] of Object.entries(preferences)) {
    const [key = '', ...path] = dotted ? name.split('.') : [name];
    const value = path.reduceRight<unknown>((inner, step) => ({ [step]: inner }), given);
    const present = Object.hasOwn(into, key) ? into[key] : undefined;
    const merged = isTree(value) ? mergePreferences(isTree(present) ? present : {}, value, false) : value;
    Object.defineProperty(into, key, { value: merged, enumerable: true, configurable: true, writable: true });
  }
  return into;
}

/** Adds to a profile's `Preferences` or `Local State` file, keeping what is there. */
export async function writePreferences(file: string, preferences: Tree): Promise<void> {
  const merged = mergePreferences(await readPreferences(file), preferences);
  await mkdir(dirname(file), { recursive: true });
  await writeFile(file, JSON.stringify(merged));
}

async function readPreferences(file: string): Promise<Tree> {
  try {
    const present: unknown = JSON.parse(await readFile(file, 'utf8'));
    if (isTree(present)) return present;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return {};
    if (!(error instanceof SyntaxError)) throw error;
  }
  throw new Error(`${file} holds no JSON object, so nothing can be added to it`);
}
