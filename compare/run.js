// Sends the same seeded commands to chromedriver and to bidi-mapper, and lists the differences. See compare/README.md.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { excuse, withoutIgnored } from './deliberate.js';
import { Server } from './server.js';
import { Site } from './site.js';
import { Visit } from './visit.js';

const { values: flags } = parseArgs({
  options: {
    seed: { type: 'string', default: String(Date.now() % 1e9) },
    rounds: { type: 'string', default: '1' },
    only: { type: 'string', default: '' },
    browser: { type: 'string', default: process.env.BIDI_MAPPER_BROWSER },
    cache: { type: 'string' },
    verbose: { type: 'boolean' },
  },
});

const here = (path) => new URL(path, import.meta.url);

async function loadScenarios() {
  const scenarios = [];
  for (const file of readdirSync(here('scenarios')).sort()) {
    const source = readFileSync(here(`scenarios/${file}`), 'utf8');
    const helpers = [...source.matchAll(/from '\.(\.\/.*)'/g)].map(([, path]) => readFileSync(here(path), 'utf8'));
    for (const [name, given] of Object.entries((await import(here(`scenarios/${file}`))).default)) {
      const scenario = typeof given === 'function' ? { run: given } : given;
      scenarios.push({ name, capabilities: {}, source: source + helpers.join(''), ...scenario });
    }
  }
  // Neighbours with equal capabilities share a session.
  const key = ({ capabilities }) => JSON.stringify(capabilities);
  return scenarios.filter(({ name }) => new RegExp(flags.only).test(name)).sort((a, b) => key(a).localeCompare(key(b)));
}

async function play(server, scenario, seed) {
  const session = await server.session(scenario.capabilities);
  const visit = new Visit({ server, session, site, seed: `${scenario.name} ${seed}` });
  try {
    await scenario.run(visit);
  } catch (error) {
    visit.steps.push({ command: 'the scenario broke off', outcome: `${server.name}: ${error.message}` });
    await server.endSession();
  }
  return visit.steps;
}

/** chromedriver's answers stay the same while we are being fixed, so they can be kept. */
async function playOrRecall(server, scenario, seed) {
  if (!flags.cache) return play(server, scenario, seed);
  const key = JSON.stringify([scenario.name, scenario.source, seed, flags.browser]);
  const file = join(flags.cache, createHash('sha256').update(key).digest('hex'));
  if (!existsSync(file)) {
    mkdirSync(flags.cache, { recursive: true });
    writeFileSync(file, JSON.stringify(await play(server, scenario, seed)));
  }
  return JSON.parse(readFileSync(file, 'utf8'));
}

/** Leaves out what two values have in common, so that the difference can be seen. */
function without(value, other) {
  if (isDeepStrictEqual(value, other)) return '=';
  if (!value || !other || typeof value !== 'object' || typeof other !== 'object') return value;
  if (Array.isArray(value) !== Array.isArray(other) || value.error || other.error) return value;
  if (!Array.isArray(value)) {
    const differing = Object.entries(value).filter(([key, item]) => !isDeepStrictEqual(item, other[key]));
    return Object.fromEntries(differing.map(([key, item]) => [key, without(item, other[key])]));
  }
  const first = value.findIndex((item, index) => !isDeepStrictEqual(item, other[index]));
  const same = first < 0 ? value.length : first;
  return same === 0 ? value : [`${same} alike`, ...value.slice(same)];
}

const cut = (text) => (flags.verbose || text.length <= 300 ? text : `${text.slice(0, 300)}…`);

function show(name, step, other) {
  const value = flags.verbose ? step?.outcome : without(withoutIgnored(step?.outcome), withoutIgnored(other?.outcome));
  console.log(`    ${name} ${cut(`${JSON.stringify(value)} ${step?.message?.split('\n')[0] ?? ''}`)}`);
}

const totals = { compared: 0, differences: 0, deliberate: new Map() };

function compare(scenario, seed, theirSteps, ourSteps) {
  let shownPage;
  // After a step that changes the page in two ways, the steps that follow on that page would differ too.
  let spoiled;
  for (let index = 0; index < Math.max(theirSteps.length, ourSteps.length); index++) {
    const [theirs, ours] = [theirSteps[index], ourSteps[index]];
    const { command, page } = theirs ?? ours;
    const inStep = theirs?.command === ours?.command;
    if (spoiled && spoiled.page === page && (inStep || !command.startsWith('the scenario'))) continue;
    totals.compared++;
    if (inStep && isDeepStrictEqual(theirs.outcome, ours.outcome)) continue;
    const previous = theirSteps[index - 1]?.command;
    const difference = {
      scenario: scenario.name,
      previous,
      command,
      page,
      theirs: theirs?.outcome,
      ours: ours?.outcome,
    };
    const known = inStep && excuse(difference);
    if (!scenario.readOnly && known?.isWhole !== false) spoiled = { page };
    if (known) {
      totals.deliberate.set(known.what, (totals.deliberate.get(known.what) ?? 0) + 1);
      continue;
    }
    totals.differences++;
    if (flags.verbose && page !== shownPage) console.log(`\n${(shownPage = page)}\n`);
    console.log(`--only '^${scenario.name}$' --seed ${seed}: ${cut(command)}`);
    if (!scenario.readOnly && previous) console.log(`    after        ${cut(previous)}`);
    show('chromedriver', theirs, ours);
    show('bidi-mapper ', ours, theirs);
    if (!inStep) return console.log(`    which answered ${cut(ours?.command ?? 'nothing')}`);
  }
}

const site = await Site.start();
const [chromedriver, mapper] = ['chromedriver', 'ours'].map((name) => new Server(name, flags.browser));
const [first, rounds] = [Number(flags.seed), Number(flags.rounds)];
try {
  for (const scenario of await loadScenarios()) {
    for (let seed = first; seed < first + rounds; seed++) {
      const steps = await Promise.all([playOrRecall(chromedriver, scenario, seed), play(mapper, scenario, seed)]);
      compare(scenario, seed, ...steps);
    }
  }
} finally {
  await Promise.allSettled([chromedriver.stop(), mapper.stop()]);
  site.close();
}
for (const [what, count] of totals.deliberate) console.log(`Deliberate, ${count} times: ${what}`);
console.log(
  `Seeds ${first} to ${first + rounds - 1}: ${totals.compared} commands compared, ${totals.differences} differences`,
);
process.exitCode = totals.differences > 0 || totals.compared === 0 ? 1 : 0;
