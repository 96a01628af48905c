import { setTimeout as delay } from 'node:timers/promises';
import fc from 'fast-check';
import { COMMAND_NAMES } from '../../dist/mapper/mapper.js';
import { expect, test } from '../support/fixtures.ts';
import { sampleCommands } from '../support/sample-commands.ts';
import { ownMapper, scratchFolder } from '../support/system.ts';

const ENDS_THE_SESSION = ['session.end', 'browser.close'];

const ODD_VALUES = [
  undefined,
  null,
  true,
  0,
  -1,
  0.5,
  2 ** 31,
  2 ** 53 - 1,
  1e308,
  '',
  'x',
  '\0',
  '\ud800',
  '__proto__',
  '"`${\n',
  'x'.repeat(70_000),
  [],
  [[]],
  [null],
  {},
  { type: 'x' },
];

/** The path of every value in `value`. */
const pathsIn = (value) =>
  typeof value === 'object' && value
    ? Object.keys(value).flatMap((key) => [[key], ...pathsIn(value[key]).map((path) => [key, ...path])])
    : [];

function mutate(params, { place, value }) {
  const copy = structuredClone(params);
  const paths = pathsIn(copy);
  const path = paths[place % paths.length] ?? ['extra'];
  const holder = path.slice(0, -1).reduce((at, key) => at[key], copy);
  // Half of the changes keep the type, so that they get past the schema.
  const pool = value % 2 ? ODD_VALUES : ODD_VALUES.filter((odd) => typeof odd === typeof holder[path.at(-1)]);
  holder[path.at(-1)] = pool[(value >> 1) % pool.length];
  return copy;
}

test('each mutated command gets exactly one reply, and the session lives', { timeout: 240_000 }, async ({ site }) => {
  const folder = await scratchFolder();
  const mapper = await ownMapper([], { TMPDIR: folder }, folder);
  const names = COMMAND_NAMES.filter((name) => !ENDS_THE_SESSION.includes(name));
  const mutation = fc.record({ place: fc.noBias(fc.nat(1000)), value: fc.noBias(fc.nat(1000)) });
  const client = await mapper.newSession();

  const property = fc.asyncProperty(
    fc.array(mutation, { minLength: names.length, maxLength: names.length }),
    async (mutations) => {
      client.clear();
      const userContext = await client.createUserContext();
      const context = await client.createTab({ userContext });
      const { url } = await client.navigate(context, site.page('<input type="file">'));
      const element = await client.evaluate(context, `document.querySelector('input')`);
      const samples = sampleCommands({ context, userContext, url, element: { sharedId: element.sharedId }, folder });
      expect(Object.keys(samples).toSorted()).toEqual(names.toSorted());

      const unanswered = new Map(names.map((name, index) => [name, mutate(samples[name], mutations[index])]));
      const send = ([name, params]) =>
        client
          .send(name, params)
          .catch(() => {})
          .then(() => unanswered.delete(name));
      const replies = Promise.all([...unanswered].map(send));
      const atMost = (ms) => Promise.race([replies, delay(ms, undefined, { ref: false })]);
      // Some commands may wait for as long as their tab lives, as a pause of 2^53 ms does.
      await atMost(500);
      const removal = send(['browser.removeUserContext', { userContext }]);
      await atMost(30_000);
      expect(JSON.stringify([...unanswered]).slice(0, 1000)).toBe('[]');
      await removal;

      expect(await client.send('browser.getUserContexts')).toHaveProperty('userContexts');
      const ids = client.messages.filter(({ type }) => type !== 'event').map(({ id }) => id);
      expect(ids).toEqual([...new Set(ids)].filter((id) => id !== null));
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 25, endOnFailure: true });
  expect(await client.evaluate(await client.createTab(), '1 + 1')).toBe(2);
  expect(mapper.output()).not.toContain('Unexpected error');
});
