import { expect, test, vi } from 'vitest';
import { browserCandidates } from '../../src/cdp/find.ts';
import { mergePreferences } from '../../src/cdp/preferences.ts';
import { browserSwitches } from '../../src/cdp/switches.ts';
import { fromEnvironment } from '../../src/cli/flags.ts';

const switches = (more) => browserSwitches({ headless: true, sandbox: true, args: [], excludeSwitches: [], ...more });

test('the sandbox is on unless we are root or told otherwise', () => {
  const getuid = vi.spyOn(process, 'getuid').mockReturnValue(1000);
  expect(switches({})).not.toContain('--no-sandbox');
  expect(switches({ sandbox: false })).toContain('--no-sandbox');
  getuid.mockReturnValue(0);
  expect(switches({})).toContain('--no-sandbox');
  getuid.mockRestore();
});

test('feature lists are joined, and a client can turn on what we turn off', () => {
  const all = switches({ headless: false, args: ['disable-features=Mine', '--enable-features=Translate'] });
  const disabled = all.filter((arg) => arg.startsWith('--disable-features='));
  expect(disabled).toEqual([expect.stringMatching(/OptimizationHints.*,Mine$/)]);
  expect(disabled[0]).not.toContain('Translate');
  expect(all).not.toContain('--headless');
});

test('each platform has its places', () => {
  expect(browserCandidates('darwin', {})).toContain('/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge');
  expect(browserCandidates('win32', { PROGRAMFILES: 'C:\\Apps' })[0]).toBe(
    'C:\\Apps\\Google\\Chrome\\Application\\chrome.exe',
  );
  const linux = browserCandidates('linux', { PATH: '/bin' });
  expect(linux.indexOf('/bin/chromium')).toBeLessThan(linux.indexOf('/bin/chrome-headless-shell'));
});

test('dotted preferences are paths, and stay data', () => {
  const given = JSON.parse('{"a.b": 1, "a": {"https://x.test": 2}, "__proto__.polluted": 3}');
  expect(JSON.stringify(mergePreferences({ a: { kept: 0 } }, given))).toBe(
    '{"a":{"kept":0,"b":1,"https://x.test":2},"__proto__":{"polluted":3}}',
  );
  expect({}).not.toHaveProperty('polluted');
});

test('variables hold switches with spaces, and negated flags', () => {
  const env = {
    BIDI_MAPPER_BROWSER_ARG: '--user-agent=My Agent --lang=nl',
    BIDI_MAPPER_NO_HEADLESS: '1',
    BIDI_MAPPER_SANDBOX: 'false',
  };
  expect(fromEnvironment(env)).toEqual({
    'browser-arg': ['--user-agent=My Agent', '--lang=nl'],
    headless: false,
    sandbox: false,
  });
});
