import { execFile } from 'node:child_process';
import { mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { onTestFinished } from 'vitest';
import { startChromium } from '../support/chromium.ts';
import { Client } from '../support/client.ts';
import { test as base, describe, expect, expectError } from '../support/fixtures.ts';
import { BIN, startMapper } from '../support/mapper.ts';

const VERSION_1 = fileURLToPath(new URL('../fixtures/trace-v1.jsonl', import.meta.url));

const test = base.extend<any>({
  folder: async ({}, use) => {
    const folder = await mkdtemp(join(tmpdir(), 'test-trace-'));
    await use(folder);
    await rm(folder, { recursive: true });
  },
});

async function startTracing(folder, args = [], env = {}) {
  const mapper = await startMapper(['--trace', join(folder, 'new'), ...args], env);
  onTestFinished(() => mapper.stop());
  return mapper;
}

async function readOnlyTrace(folder) {
  const names = await readdir(join(folder, 'new'));
  expect(names).toHaveLength(1);
  const text = await readFile(join(folder, 'new', names[0]), 'utf8');
  const records = text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  const exchange = (matches) => {
    const command = records.find((record) => record.type === 'command' && matches(record));
    const reply = records.find(({ type, id }) => type === 'reply' && id === command.id);
    return { command, reply, calls: records.filter((record) => record.command === command.id) };
  };
  return { text, records, exchange };
}

describe('recording', () => {
  test('a trace has both protocols, their CDP calls and what the page did, without secrets', async ({
    folder,
    site,
  }) => {
    const mapper = await startTracing(folder);
    const http = async (method, path, body?) =>
      (await (await fetch(`${mapper.httpUrl}/session${path}`, { method, body: body && JSON.stringify(body) })).json())
        .value;
    const { sessionId, capabilities } = await http('POST', '', {
      capabilities: { alwaysMatch: { webSocketUrl: true } },
    });
    const classic = (method, path, body?) => http(method, `/${sessionId}${path}`, body);
    const client = await Client.connect(capabilities.webSocketUrl);
    const tab = await classic('GET', '/window');
    await client.subscribe('browsingContext.load');
    await client.send('network.setExtraHeaders', {
      headers: [{ name: 'Authorization', value: { type: 'string', value: 'SECRET-header' } }],
    });
    const url = site.page('<input><script>console.warn("careful", { n: 1 })</script>', {
      'set-cookie': 'a=SECRET-served',
    });
    await classic('POST', '/url', { url });
    await classic('POST', '/cookie', { cookie: { name: 'b', value: 'SECRET-added' } });
    expect(await classic('GET', '/cookie')).toHaveLength(2);
    await client.send('storage.getCookies');
    const [input] = Object.values<string>(await classic('POST', '/element', { using: 'css selector', value: 'input' }));
    await classic('POST', `/element/${input}/value`, { text: 'SECRET-é' });
    await Promise.all(['"x".repeat(9000)', '1 + 1'].map((expression) => client.evaluate(tab, expression)));
    await expectError(client.navigate('gone', url), 'no such frame');
    await expectError(client.send('no.such'), 'unknown command');
    await classic('DELETE', '');

    const { text, records, exchange } = await readOnlyTrace(folder);
    expect(records[0]).toMatchObject({ type: 'trace', version: 1, session: sessionId, masked: true });
    expect(text).not.toMatch(/SECRET|é|KeyS|"key":"S"/);
    const navigation = exchange(({ method }) => method === 'POST /url');
    expect(navigation).toMatchObject({
      command: { protocol: 'classic', params: { url } },
      reply: { ms: expect.any(Number) },
    });
    expect(navigation.calls.map(({ method }) => method)).toContain('Page.navigate');
    const { calls, reply } = exchange(({ params }) => params?.expression === '1 + 1');
    expect(reply.result.result.value).toBe(2);
    expect(calls).toMatchObject([{ method: 'Runtime.evaluate', params: { expression: '1 + 1' } }]);
    expect(text).toContain('[cut: 9000 characters]');
    expect(exchange(({ params }) => params?.context === 'gone').reply.error.code).toBe('no such frame');
    for (const record of [
      { type: 'cdpReply', id: calls[0].id },
      { type: 'reply', error: expect.objectContaining({ code: 'unknown command' }) },
      { type: 'event', method: 'browsingContext.load' },
      { type: 'console', level: 'warning', text: 'careful {n: 1}' },
      { type: 'request', method: 'GET', url },
      { type: 'response', status: 200 },
      { type: 'end', reason: 'The client ended the session' },
    ]) {
      expect(records).toContainEqual(expect.objectContaining(record));
    }
    const count = (wanted) => records.filter(({ type }) => type === wanted).length;
    expect(count('reply')).toBe(count('command'));
  });

  test('a trace survives a kill, and has the secrets when asked to', async ({ folder }) => {
    // A killed program would leave the profile of a browser that it had launched.
    const chromium = await startChromium();
    onTestFinished(() => chromium.stop());
    const mapper = await startTracing(folder, ['--trace-secrets', '--attach', chromium.httpUrl], { TMPDIR: folder });
    const client = await mapper.newSession();
    const tab = await client.createTab();
    await client.subscribe('log');
    await client.send('storage.setCookie', {
      cookie: { name: 'a', value: { type: 'string', value: 'SECRET' }, domain: 'localhost' },
    });
    const waiting = client.evaluate(tab, 'new Promise(() => console.log("waiting"))');
    await client.event('log.entryAdded');
    mapper.child.kill('SIGKILL');
    await expectError(waiting, 'closed');
    const { text, exchange } = await readOnlyTrace(folder);
    expect(text).toContain('SECRET');
    expect(exchange(({ method }) => method === 'script.evaluate')).toMatchObject({ reply: undefined, calls: [{}] });
  });

  test('a full disk stops the trace, not the session', async ({ folder }) => {
    const preload = join(folder, 'full-disk.cjs');
    await writeFile(
      preload,
      `const fs = require('fs'), append = fs.appendFileSync;
      fs.appendFileSync = (file, text) => {
        if (text.includes('last straw')) throw new Error('ENOSPC: no space left on device');
        append(file, text);
      };`,
    );
    const mapper = await startTracing(folder, [], { NODE_OPTIONS: `--require ${JSON.stringify(preload)}` });
    const client = await mapper.newSession();
    const tab = await client.createTab();
    for (const text of ['last straw', 'later']) expect(await client.evaluate(tab, `'${text}'`)).toBe(text);
    await mapper.stop();
    expect(mapper.output().match(/ENOSPC.*The trace has stopped/g)).toHaveLength(1);
    expect((await readOnlyTrace(folder)).text).not.toContain('later');
  });
});

describe('the page', () => {
  const run = (...args) => promisify(execFile)(process.execPath, [BIN, 'trace', ...args]);
  const header = {
    type: 'trace',
    version: 1,
    session: 's',
    start: '2026-01-01T00:00:00.000Z',
    browser: 'b',
    masked: true,
  };
  const lines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

  async function open({ client, tab, folder }, content) {
    const [trace, page] = [join(folder, 'trace.jsonl'), join(folder, 'out', 'page.html')];
    await writeFile(trace, content);
    await run(trace, '--out', page);
    await client.subscribe(['log', 'network.beforeRequestSent'], { contexts: [tab] });
    await client.send('browsingContext.setViewport', { context: tab, viewport: { width: 1280, height: 800 } });
    await client.navigate(tab, pathToFileURL(page).href);
    const evaluate = (script) => client.evaluate(tab, script);
    return {
      evaluate,
      texts: (selector) => evaluate(`[...document.querySelectorAll('${selector}')].map((node) => node.textContent)`),
      click: (selector) => evaluate(`document.querySelector('${selector}').click()`),
      search: (text) => evaluate(`search.select(); document.execCommand('insertText', false, ${JSON.stringify(text)})`),
    };
  }

  test('opens a version 1 trace, with its findings, calls, lanes, search and timeline', async ({
    client,
    tab,
    folder,
  }) => {
    const { texts, click, search, evaluate } = await open({ client, tab, folder }, await readFile(VERSION_1));
    expect(await texts('#errors .title')).toEqual(['POST /element', 'POST 500', 'console.error']);
    expect(await texts('#unanswered .title')).toEqual(['script.evaluate']);
    await click('#slowest .row');
    expect(await texts('#details h2')).toEqual(['POST /element']);

    await search('POST /url');
    await click('#list .row.command');
    expect(await texts('#details summary .title')).toContain('Page.navigate');
    await evaluate(`new Promise((resolve) => {
      const call = [...document.querySelectorAll('#details details')].find((node) => node.textContent.includes('Page.navigate'));
      call.ontoggle = () => resolve();
      call.firstChild.click();
    })`);
    expect((await texts('#details details[open] pre')).join()).toContain('loaderId');

    await search(' ');
    for (const lane of ['command', 'event', 'network']) await click(`#lanes .${lane} input`);
    expect(await texts('#list .title')).toEqual(['console.info', 'console.warning', 'console.error']);

    const y = await evaluate('Math.round(timeline.getBoundingClientRect().y) + 55');
    const drag = (from, to) => [
      { type: 'pointerMove', x: from, y },
      { type: 'pointerDown', button: 0 },
      { type: 'pointerMove', x: to, y },
      { type: 'pointerUp', button: 0 },
    ];
    const actions = [...drag(1250, 1250), ...drag(20, 120)];
    await client.send('input.performActions', { context: tab, actions: [{ type: 'pointer', id: 'mouse', actions }] });
    expect(await texts('#details h2')).toEqual(['console.error']);
    expect(await texts('#list .title')).toEqual([]);
    await click('#unzoom');
    expect(await texts('#list .title')).toHaveLength(3);

    const backgrounds = [];
    for (const scheme of ['light', 'dark']) {
      await client.send('emulation.setMediaFeaturesOverride', {
        features: { 'prefers-color-scheme': scheme },
        contexts: [tab],
      });
      backgrounds.push(await evaluate('getComputedStyle(document.body).backgroundColor'));
    }
    expect(backgrounds).toEqual(['rgb(244, 245, 247)', 'rgb(15, 18, 23)']);
    expect(client.events('log.entryAdded')).toEqual([]);
    expect(client.events('network.beforeRequestSent').filter(({ navigation }) => !navigation)).toEqual([]);
  });

  test('shows markup as text, and opens a file whose last line is cut off', async ({ client, tab, folder }) => {
    const markup = '</script><!--<script>document.title = "ran"</script><img src="data:,">\u2028$&';
    const records = [
      { ...header, browser: markup },
      { t: 1, type: 'console', level: 'log', text: markup },
      { t: 2, type: 'command', id: 1, method: markup, params: { markup } },
      { t: 3, type: 'from-a-later-release' },
    ];
    const { texts, search } = await open({ client, tab, folder }, `${lines(records)}{"t":4,"type":"rep`);
    expect(await texts('#list .console .summary, #details h2')).toEqual([markup, markup]);
    expect(await texts('title, img')).toEqual(['Trace s']);
    expect(await texts('.notice')).toEqual([
      'The trace stops before the session ends',
      '1 line(s) cut off or unreadable',
    ]);
    await search('<IMG');
    expect(await texts('#shown')).toEqual(['2 of 2']);
  });

  test('holds 100,000 records with only those in sight in the document', async ({ client, tab, folder }) => {
    const records = Array.from({ length: 100_000 }, (_, t) => ({
      t,
      type: 'console',
      level: 'error',
      text: `line ${t}.`,
    }));
    const { texts, search, evaluate } = await open({ client, tab, folder }, lines([header, ...records]));
    await evaluate(
      `new Promise((resolve) => { list.addEventListener('scroll', () => resolve()); list.scrollTop = 1e9 })`,
    );
    expect((await texts('#list .summary')).at(-1)).toBe('line 99999.');
    expect(await evaluate(`document.querySelectorAll('*').length`)).toBeLessThan(1000);
    await search('54321.');
    expect(await texts('#list .summary')).toEqual(['line 54321.']);
  });

  test.for([
    ['', 'it is empty'],
    ['hello\n', 'is not a trace'],
    [lines([{ ...header, version: 2 }]), 'version 2'],
  ])('refuses %j in one line', async ([content, cause], { folder }) => {
    await writeFile(join(folder, 'bad'), content);
    await expect(run(join(folder, 'bad'))).rejects.toMatchObject({
      code: 1,
      stderr: expect.stringMatching(`^bidi-mapper: .*${cause}.*\n$`),
    });
  });
});
