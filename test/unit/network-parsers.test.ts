import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CollectedData } from '../../src/mapper/modules/network/collected-data.ts';
import { parseSetCookie, setCookieHeader } from '../../src/mapper/modules/network/cookies.ts';
import { extractChallenges } from '../../src/mapper/modules/network/headers.ts';
import { matchesUrl, parseUrlPattern, wildcardOf } from '../../src/mapper/modules/network/url-pattern.ts';

const check = (property) => void fc.assert(property, { seed: 1, numRuns: 300 });

test('an escaped URL matches itself, and so does its wildcard', () => {
  check(
    fc.property(fc.webUrl({ withQueryParameters: true, authoritySettings: { withPort: true } }), (href) => {
      const url = new URL(href);
      const pattern = parseUrlPattern({ type: 'string', pattern: href.replace(/[()*{}\\]/g, '\\$&') });
      expect(matchesUrl(pattern, url)).toBe(true);
      expect(matchesUrl(pattern, new URL(`${url.href}x`))).toBe(false);
      expect(url.href).toMatch(new RegExp(`^${wildcardOf(pattern).replaceAll('.', '\\.').replaceAll('*', '.*')}$`));
    }),
  );
});

test('a pattern leaves out what it does not name, and refuses what is reserved', () => {
  expect(parseUrlPattern({ type: 'pattern', hostname: '[::1]', pathname: 'a', search: '' })).toEqual({
    hostname: '[::1]',
    pathname: '/a',
    search: '',
  });
  for (const parts of [
    { pathname: '*' },
    { port: '65536' },
    { hostname: 'a:1' },
    { protocol: 'file', hostname: 'a' },
  ]) {
    expect(() => parseUrlPattern({ type: 'pattern', ...parts })).toThrow('params.urlPatterns');
  }
});

test('challenges keep their realms, whatever is in them', () => {
  check(
    fc.property(
      fc.array(fc.record({ scheme: fc.constantFrom('Basic', 'Digest'), realm: fc.string() })),
      (challenges) => {
        const header = challenges
          .map(({ scheme, realm }) => `${scheme} a="x, y", Realm = "${realm.replace(/["\\]/g, '\\$&')}"`)
          .join(', ');
        expect(extractChallenges(401, [['WWW-Authenticate', header]])).toEqual(challenges);
      },
    ),
  );
  expect(extractChallenges(407, [['Proxy-Authenticate', 'NTLM, Negotiate abc==, Basic realm=x']])).toEqual([
    { scheme: 'NTLM', realm: '' },
    { scheme: 'Negotiate', realm: '' },
    { scheme: 'Basic', realm: 'x' },
  ]);
});

test('an unclosed quote in a challenge runs to the end of its header', () => {
  const headers: any = [
    ['WWW-Authenticate', 'Basic realm="a, \\"b'],
    ['WWW-Authenticate', 'Digest realm=c'],
  ];
  expect(extractChallenges(401, headers)).toEqual([
    { scheme: 'Basic', realm: 'a, "b' },
    { scheme: 'Digest', realm: 'c' },
  ]);
});

test('a Set-Cookie header reads back as it was written', () => {
  const word = fc.stringMatching(/^[a-zé\d]+$/);
  check(
    fc.property(word, word, fc.boolean(), fc.nat(), (name, value, httpOnly, maxAge) => {
      const [, header] = setCookieHeader({
        name,
        value: { type: 'string', value },
        httpOnly,
        maxAge,
        domain: 'a.test',
        sameSite: 'lax',
      });
      expect(parseSetCookie(header, new URL('https://www.a.test/b/c'), 5000)).toEqual({
        name,
        value,
        httpOnly,
        secure: false,
        domain: '.a.test',
        path: '/b',
        sameSite: 'Lax',
        expires: 5 + maxAge,
      });
      expect(parseSetCookie(header, new URL('https://nota.test/'), 0)).toBeUndefined();
    }),
  );
});

test('collected data stays within its bounds, and the oldest goes first', () => {
  check(
    fc.property(fc.array(fc.integer({ min: 1, max: 100 }), { minLength: 1 }), (sizes) => {
      const store = new CollectedData(100, 4);
      for (const [index, size] of sizes.entries()) store.fill(store.open(String(index)), Buffer.alloc(size));
      const items = sizes.map((_size, index) => store.get(String(index))).filter(Boolean);
      const kept = items.filter(({ bytes }) => bytes).map(({ bytes }) => bytes.length);
      expect(items).toHaveLength(Math.min(4, sizes.length));
      expect(kept).toEqual(sizes.slice(-kept.length));
      expect(kept.reduce((sum, size) => sum + size)).toBeLessThanOrEqual(100);
    }),
  );
});
