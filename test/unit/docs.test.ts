import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { EVENT_NAMES } from '../../src/bidi/events.ts';
import { ABILITIES } from '../../src/cdp/abilities.ts';
import { COMMAND_NAMES } from '../../src/mapper/mapper.ts';

const root = new URL('../../', import.meta.url);
const read = (url) => readFileSync(url, 'utf8');

test('the protocol table lists the commands and events that we have', () => {
  const rows = [...read(new URL('docs/protocol.md', root)).matchAll(/^\| `(\S+)` +\| (\w+)/gm)];
  const named = (kind) => rows.filter((row) => row[2] === kind).map((row) => row[1]);
  expect(named('command').toSorted()).toEqual(COMMAND_NAMES.toSorted());
  expect(named('event').toSorted()).toEqual(EVENT_NAMES.toSorted());
});

test('the table of versions lists the abilities, each with what it needs', () => {
  const rows = read(new URL('docs/browsers.md', root)).matchAll(
    /\| (\d+(?:, full browser|, shell \d+)?) +\|.*\| `(\w+)` +\|$/gm,
  );
  const needs = Object.entries(ABILITIES).map(([name, { since, fullBrowser, shellSince }]) => [
    name,
    `${since}${fullBrowser ? ', full browser' : ''}${shellSince ? `, shell ${shellSince}` : ''}`,
  ]);
  expect(Object.fromEntries([...rows].map(([, need, name]) => [name, need]))).toEqual(Object.fromEntries(needs));
});

test('the links in the docs lead somewhere, and the README names every page', () => {
  const pages = readdirSync(new URL('docs', root))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`);
  const anchorsOf = (url) =>
    [...read(url).matchAll(/^#+ (.*)/gm)].map(
      ([, title]) =>
        `#${title
          .toLowerCase()
          .replace(/[^\w -]/g, '')
          .replaceAll(' ', '-')}`,
    );
  const broken = ['README.md', 'CONTRIBUTING.md', ...pages].flatMap((page) =>
    [...read(new URL(page, root)).matchAll(/\]\((?!https?:)([^)]+)\)/g)]
      .map(([, link]) => new URL(link, new URL(page, root)))
      .filter((url) => !existsSync(url) || (url.hash && !anchorsOf(url).includes(url.hash)))
      .map((url) => `${page}: ${url.href}`),
  );
  expect(broken).toEqual([]);
  for (const page of pages) expect(read(new URL('README.md', root))).toContain(`(${page})`);
});

const PAGES = ['README.md', 'CONTRIBUTING.md', 'docs/architecture.md'];

test.each(PAGES)('the files and scripts that %s names exist', (page) => {
  const text = read(new URL(page, root));
  const files = Array.from(text.matchAll(/`((?:src|test|docs|bench|wpt)\/[\w./-]+)`/g), ([, path]) => path);
  expect(files.filter((path) => !existsSync(new URL(path, root)))).toEqual([]);
  const { scripts } = JSON.parse(read(new URL('package.json', root)));
  const named = Array.from(text.matchAll(/npm run ([\w:]+)/g), ([, name]) => name);
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
});

test('each sample for contributors stands in the file that is named above it', () => {
  const squeezed = (code) => code.replace(/\s+/g, ' ').trim();
  const steps = read(new URL('CONTRIBUTING.md', root)).split(/^(?=\d\. )/m);
  for (const step of steps.slice(1)) {
    const [, lead, sample] = /(.*?)```ts\n(.*?)```/s.exec(step);
    const file = /`(src\/\S+)`/.exec(lead)[1];
    expect(squeezed(read(new URL(file, root)))).toContain(squeezed(sample));
  }
  expect(steps.length).toBeGreaterThan(5);
});
