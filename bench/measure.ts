import { parseArgs } from 'node:util';
import { findBrowser } from '../dist/cdp/find.js';
import { browserSwitches } from '../dist/cdp/switches.js';
import { LOOPBACK_ONLY } from '../test/support/mapper.ts';
import { quiet } from './servers.ts';

export const { values: flags } = parseArgs({
  options: { rounds: { type: 'string', default: '7' }, only: { type: 'string' }, chart: { type: 'boolean' } },
});
export const rounds = Number(flags.rounds);
export const wanted = (id) => flags.only?.split(',').includes(id) ?? true;

const switches = browserSwitches({ headless: true, sandbox: true, args: [LOOPBACK_ONLY], excludeSwitches: [] });
/** Every contender gets this browser, and our switches. */
export const browser = { path: await findBrowser(), switches };
/** What a user of chromedriver or Playwright passes, so that each launches the browser in its own way. */
export const plainSwitches = switches.filter((each) => /^--(headless|no-sandbox|host-resolver)/.test(each));

export async function time(work) {
  await quiet([process.pid]);
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Measures each contender once a round, each going first in turn. The first round only warms up. */
export async function inTurns(contenders, measure, count = rounds, warmUp = true) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = warmUp ? 0 : 1; round <= count; round++) {
    for (const name of [...names.slice(round % names.length), ...names.slice(0, round % names.length)]) {
      const sample = await measure(contenders[name], round);
      if (round > 0) samples[name].push(sample);
    }
  }
  return samples;
}
