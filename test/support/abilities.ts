import { TestRunner } from 'vitest';
import { describeNeed } from '../../src/cdp/abilities.ts';
import { launchBrowser } from '../../src/cdp/launch.ts';

async function abilitiesOf(program) {
  const switches = { headless: true, sandbox: false, args: [], excludeSwitches: [] };
  const browser = await launchBrowser({ ...switches, program, prefs: {}, debuggingPort: false, timeoutMs: 60_000 });
  await browser.close();
  return browser.abilities;
}

// Nothing is skipped on the browser that the machine has by itself, so a test cannot go unrun everywhere.
const chosen = process.env.BIDI_MAPPER_BROWSER;
const abilities = chosen ? await abilitiesOf(chosen) : undefined;

/** What a user of the browser under test must do without. */
export const missing = abilities?.missing() ?? [];

/** Whether the browser under test has this ability of `src/cdp/abilities.ts`. */
export const can = (name) => abilities?.has(name) ?? true;

/** Skips the running test, with the reason, unless the browser has these. `skip` is that of the test's context. */
export function needs(skip, ...names) {
  const name = names.find((each) => !can(each));
  if (!name) return;
  // For the summary of scripts/test-browsers.js.
  TestRunner.getCurrentTest().meta.lacks = name;
  skip(`${name}: ${describeNeed(name)}`);
}

/** For what depends on how a browser was built: skips the test if a browser that was chosen refuses the command. */
export const skipIfRefused = (skip, name) => (error) => {
  if (!chosen || error.code !== 'unsupported operation') throw error;
  TestRunner.getCurrentTest().meta.lacks = name;
  skip(error.message);
};
