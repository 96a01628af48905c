import { runChecks } from '../server/checks.ts';
import type { ServerOptions } from '../server/public-types.ts';

const INDENT = ' '.repeat(18);

/** Prints each finding as it comes. Returns whether nothing failed. */
export async function doctor(options: ServerOptions): Promise<boolean> {
  let healthy = true;
  for await (const { check, status, text, remedy } of runChecks(options)) {
    console.log(`${status.padEnd(6)}${check.padEnd(12)}${text.replaceAll('\n', `\n${INDENT}`)}`);
    if (remedy) console.log(`${INDENT}To mend: ${remedy}`);
    if (status === 'fail') healthy = false;
  }
  return healthy;
}
