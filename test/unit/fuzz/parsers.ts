import { mkdtempSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readMessage } from '../../../src/bidi/envelope.ts';
import { BidiError } from '../../../src/bidi/errors.ts';
import { parse } from '../../../src/bidi/parse.ts';
import { mergePreferences } from '../../../src/cdp/preferences.ts';
import { browserSwitches } from '../../../src/cdp/switches.ts';
import { pageRanges } from '../../../src/mapper/modules/browsing-context/print.ts';
import { commands } from '../../../src/mapper/modules/index.ts';
import { formatText } from '../../../src/mapper/modules/log/format.ts';
import * as cookies from '../../../src/mapper/modules/network/cookies.ts';
import * as headers from '../../../src/mapper/modules/network/headers.ts';
import { parseUrlPattern, wildcardOf } from '../../../src/mapper/modules/network/url-pattern.ts';
import { openCrx } from '../../../src/mapper/modules/web-extension/crx.ts';
import { readCapabilities } from '../../../src/server/capabilities.ts';
import { Files } from '../../../src/server/files.ts';
import { resolveOptions } from '../../../src/server/options.ts';
import { restrictCapabilities } from '../../../src/server/trust.ts';
import { readTrace } from '../../../src/trace/read.ts';
import { Redactor, secretFieldsOf } from '../../../src/trace/redact.ts';
import { crx, zip } from '../../support/archives.ts';
import { sampleCommands } from '../../support/sample-commands.ts';

export const folder = mkdtempSync(join(tmpdir(), 'fuzz-'));
const url = 'https://shop.test/a/b?c=d';
const bytes = { type: 'string', value: 'text' };
const element = { sharedId: 'f.1.d.2.e.3' };
const params = Object.entries(sampleCommands({ context: 'c', userContext: 'u', url, element, folder }));
const traceLines = (await readFile(new URL('../../fixtures/trace-v1.jsonl', import.meta.url), 'utf8'))
  .trim()
  .split('\n');
const [traceHeader, ...traceRecords] = traceLines.map((line) => JSON.parse(line));

const chromeOptions = {
  args: ['--lang=de', 'disable-features=A,B'],
  prefs: { 'intl.accept_languages': 'de', profile: { content_settings: { a: 1 } } },
  mobileEmulation: { deviceMetrics: { width: 1 }, clientHints: { brands: [{ brand: 'a', version: '1' }] } },
};
const proxy = { proxyType: 'manual', httpProxy: 'proxy.test:80', noProxy: ['a.test'] };

const keys = (count, prefix = 'x:') => Object.fromEntries(Array.from({ length: count }, (_, i) => [prefix + i, 1]));

interface Parser {
  samples: unknown[];
  run(input: any): unknown;
  /** Whether a schema has checked the types before. */
  typed?: boolean;
  /** What a clear error says, where it is no `BidiError`. */
  says?: RegExp;
  /** How many times the usual number of inputs it gets. */
  weight?: number;
  /** Inputs of a given size that are known to be hard, besides the generated ones. */
  hard?: ((size: number) => unknown)[];
}

/** Every parser that we wrote for what a client, a page or a file brings. */
export const PARSERS: Record<string, Parser> = {
  messages: {
    samples: [JSON.stringify({ id: 1, method: 'm', params: { a: ['b\n', 1] } })],
    typed: true,
    run: (text) => readMessage(text, () => true),
  },
  'command schemas': {
    samples: params.filter(([method]) => commands.has(method)).map(([method, sample]) => ({ [method]: sample })),
    weight: 10,
    hard: [(size) => ({ 'session.subscribe': { events: Array(size).fill(1) } })],
    run(input) {
      const [method, given] = Object.entries(input ?? {})[0] ?? [];
      return commands.has(method) && parse(commands.get(method).schema, given);
    },
  },
  capabilities: {
    samples: [
      {
        alwaysMatch: { proxy, timeouts: { script: 1 }, 'goog:chromeOptions': chromeOptions },
        firstMatch: [{ browserName: 'chrome', unhandledPromptBehavior: { alert: 'accept' } }],
      },
    ],
    weight: 3,
    hard: [
      (size) => ({ alwaysMatch: keys(size), firstMatch: Array(size).fill({}) }),
      (size) => ({ alwaysMatch: { 'goog:chromeOptions': { prefs: { ['a.'.repeat(size)]: 1 } } } }),
      (size) => ({ alwaysMatch: { 'goog:chromeOptions': { prefs: { ['a'.repeat(size)]: keys(size) } } } }),
    ],
    run(request) {
      const requested = readCapabilities(request)[0].merge();
      const { args = [], prefs = {} } = requested['goog:chromeOptions'] ?? {};
      browserSwitches({ headless: true, sandbox: true, args, excludeSwitches: [] });
      JSON.stringify(mergePreferences({}, prefs));
      restrictCapabilities(requested);
    },
  },
  paths: {
    samples: [join(folder, 'a', 'b.txt')],
    typed: true,
    hard: [(size) => folder + '/a'.repeat(size / 10)],
    run: (path) => new Files(resolveOptions({ sharedDir: folder }), { launched: true } as any).check(path),
  },
  'page ranges': {
    samples: [['1-2', '-', ' 3 ', 4]],
    typed: true,
    hard: [(size) => [`${' '.repeat(size)}-${' '.repeat(size)}x`]],
    run: pageRanges,
  },
  'URL patterns': {
    samples: [url, { protocol: 'https', hostname: 'shop.test', port: '1', pathname: '/a', search: 'b' }],
    typed: true,
    run: (given) =>
      wildcardOf(
        parseUrlPattern(typeof given === 'string' ? { type: 'string', pattern: given } : { type: 'pattern', ...given }),
      ),
  },
  cookies: {
    samples: [
      { text: 'a=1; Domain=shop.test; Max-Age=1; Expires=Wed, 1 Jan 2031; Secure', path: '/a/b', names: ['a'] },
    ],
    typed: true,
    run({ text, path, names }) {
      cookies.parseSetCookie(text, Object.assign(new URL(url), { pathname: path }), 0);
      const sent = cookies.cookieHeader(names.map((name) => ({ name, value: bytes })) as any);
      cookies.requestCookies([['cookie', text], sent], url, []);
      cookies.setCookieHeader({ name: names[0] ?? '', value: bytes, path } as any);
    },
  },
  headers: {
    samples: [{ names: ['X-Name'], value: 'Basic realm="a \\"b\\"", Digest realm=c, nonce="d"' }],
    typed: true,
    hard: [
      (size) => ({ names: Object.keys(keys(size, 'x-')), value: 'Basic' }),
      (size) => ({ names: [], value: '"\\'.repeat(size) }),
    ],
    run({ names, value }) {
      headers.combine(names.map((name) => headers.requestHeader({ name, value: bytes } as any)));
      headers.extractChallenges(401, headers.fromWireHeaders({ 'WWW-Authenticate': value }));
    },
  },
  CRX: {
    samples: [2, 3].map((version) => crx(zip({ 'manifest.json': '{}' }), version).bytes.toString('latin1')),
    typed: true,
    says: /CRX/,
    run: (text) => openCrx(Buffer.from(text, 'latin1')),
  },
  'console formats': {
    samples: [['%s is %d%% %o', 'a']],
    typed: true,
    run: (texts) => formatText(texts.map((value) => ({ value: { type: 'string', value } }))),
  },
  'trace masking': {
    samples: params,
    weight: 2,
    typed: true,
    run: ([method, sample]) => new Redactor(true, secretFieldsOf(method, sample)).copy(sample),
  },
  traces: {
    samples: [...new Map(traceRecords.map((record) => [record.type, record])).values()].map((record) => [
      traceHeader,
      [record],
    ]),
    says: /trace/,
    run(lines) {
      const path = join(folder, 'input.jsonl');
      writeFileSync(
        path,
        [lines]
          .flat(2)
          .map((line) => JSON.stringify(line))
          .join('\n'),
      );
      return readTrace(path, { add() {} });
    },
  },
};

export const isClear = (error, { says }: Parser) =>
  error instanceof BidiError || (says !== undefined && error.constructor === Error && says.test(error.message));
