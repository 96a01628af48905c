import { once } from 'node:events';
import { request } from 'node:http';
import WebSocket from 'ws';
import { Driver } from '../support/classic.ts';
import { Client } from '../support/client.ts';
import { expect, expectError } from '../support/fixtures.ts';
import { idOf, painted, startWatched, test } from '../support/watching.ts';

const [TAB, ENTER, ESCAPE, END] = ['\uE004', '\uE007', '\uE00C', '\uE010'];
const MARKUP = '</script><img src=x onerror="window.ran=1">$&';

/** The page's side of the dashboard's socket. Unless it is `slow`, it asks for each next update. */
async function connect(mapper, { slow = false } = {}) {
  const client = await Client.connect(`ws://127.0.0.1:${mapper.port}/dashboard/socket`);
  const say = (message) => client.socket.send(JSON.stringify(message));
  if (!slow) client.socket.on('message', () => say({ type: 'seen' }));
  say({ type: 'open' });
  const sessions = () => client.messages.findLast(({ overview }) => overview)?.overview.sessions;
  return Object.assign(client, { say, sessions });
}

test('a session is seen live, driven and ended, by mouse and keyboard', async ({ viewer, site, folder }) => {
  const mapper = await startWatched(['--dashboard', '--trace', folder, '--video', folder]);
  await expect.poll(mapper.output).toContain('The dashboard is at');
  const [address] = /http:\S+\/dashboard/.exec(mapper.output());
  await viewer.client.subscribe(['log', 'network.beforeRequestSent'], { contexts: [viewer.tab] });
  await viewer.open(address);
  await viewer.sees('#empty', 'No session is running');

  const driver = await Driver.start(mapper, { 'se:name': MARKUP });
  const field = '<input style="position: fixed; inset: 70% 0 0 70%; width: 30%; height: 30%">';
  const url = site.page(`<title>${MARKUP.replaceAll('<', '&lt;')}</title>${painted('red')}${field}`);
  await driver.go(`${url}#${MARKUP}`);
  await viewer.seesColor('.card img', 'red');
  expect(await viewer.texts('.card .name')).toEqual([MARKUP]);
  await viewer.sees('.card .url', url);

  await viewer.press([TAB, ENTER]);
  await viewer.seesColor('#stage img', 'red');
  await viewer.sees('.page-title', MARKUP);
  await driver.run(`document.documentElement.style.background = 'lime'; console.log(arguments[0])`, MARKUP);
  await viewer.seesColor('#stage img', 'green');
  await viewer.sees('#list .console', MARKUP);
  await viewer.sees('#list .network', url);

  // The first click comes before the viewer has asked for control.
  await driver.run('window.clicks = []; onclick = (event) => clicks.push(event.target.localName)');
  const typed = driver.post('/execute/async', {
    script: `onchange = ({ target }) => arguments[0]([clicks, target.value])`,
    args: [],
  });
  await viewer.sees('.doing.under-way', 'POST /execute/async');
  await viewer.click('#stage img', 0.2, 0.2);
  await viewer.click('#control');
  await viewer.sees('#stage.controlled');
  await viewer.click('#stage img', 0.85, 0.85);
  await viewer.press(['h', 'i', 'x', '\uE003', ENTER, ESCAPE, ESCAPE]);
  expect(await typed).toEqual([['input'], 'hi']);
  await viewer.sees('#control:focus', 'Take control');
  await viewer.sees('#list .event', 'A viewer has taken the mouse and keyboard');

  await driver.post('/window', await driver.post('/window/new'));
  await driver.go(site.crossSite(site.page(painted('blue'))));
  await viewer.seesColor('#stage img', 'blue');
  await driver.run('setTimeout(alert, 0, arguments[0])', MARKUP);
  await viewer.sees('.prompt', `alert: ${MARKUP}`);

  await viewer.press([TAB, ENTER, ENTER]);
  await viewer.sees('.badge', 'failed');
  await expectError(driver.get('/title'), 'invalid session id', 'A viewer of the dashboard ended the session');
  await viewer.evaluate(`$('#list').focus()`);
  await viewer.press([END]);
  await viewer.sees('#details h2');
  expect(await viewer.videoColors([1000])).toEqual(['blue']);
  expect(await viewer.evaluate('window.ran')).toBeUndefined();
  expect(viewer.client.events('log.entryAdded')).toEqual([]);
  const requested = viewer.client.events('network.beforeRequestSent').map((event) => event.request.url);
  expect(
    requested.filter((each) => !each.replace(/^ws/, 'http').startsWith(address) && !each.startsWith('data:')),
  ).toEqual([]);

  const links = await viewer.evaluate(`$$('.files a').map((link) => link.href)`);
  const [page, video, har, trace] = await Promise.all(links.map(async (link) => (await fetch(link)).text()));
  expect([page, video, trace]).toEqual(
    ['<title>Trace', 'webm', idOf(driver)].map((text) => expect.stringContaining(text)),
  );
  expect(JSON.parse(har).log.entries.map((entry) => entry.request.url)).toContain(url);
  const part = await fetch(links[1], { headers: { range: 'bytes=1-3' } });
  expect([part.status, Buffer.from(await part.arrayBuffer()).toString('hex')]).toEqual([206, '45dfa3']);
});

test('it needs the token, and its own Origin and Host', async ({ viewer }) => {
  const mapper = await startWatched(['--dashboard', '--token', 'a b', '--url-base', 'grid']);
  const base = `${mapper.httpUrl}/grid/dashboard`;
  const statusOf = async (path, headers = {}) => {
    if (path.startsWith('/socket')) {
      const socket = new WebSocket(base + path, { headers });
      const [error] = await once(socket, 'error');
      return Number(/\d+/.exec(error.message));
    }
    const [response] = await once(request(base + path, { headers }).end(), 'response');
    return response.resume().statusCode;
  };
  for (const path of ['', '/socket', '/files/key/trace.html']) {
    expect(await statusOf(path)).toBe(401);
    expect(await statusOf(`${path}?token=wrong`)).toBe(401);
    expect(await statusOf(`${path}?token=a+b`, { origin: 'http://other.test' })).toBe(403);
    expect(await statusOf(`${path}?token=a+b`, { host: 'other.test' })).toBe(403);
  }
  expect(await statusOf('/files/key/trace.html?token=a+b')).toBe(404);
  await viewer.open(`${base}/?token=a+b`);
  await viewer.sees('#empty', 'No session is running');
});

test('a viewer gets no session id, no input without asking, and only what it reads', async ({ site, folder }) => {
  const mapper = await startWatched(['--dashboard', '--trace', folder]);
  const session = await mapper.newSession();
  const { sessionId } = session.session;
  await session.subscribe('goog:cdp');
  const tab = await session.createTab();
  const flashing = '<script>setInterval(() => (document.body.textContent = Math.random()), 10)</script>';
  await session.navigate(tab, `${site.page(`<body>${flashing}`)}?${sessionId}`);
  await session.evaluate(tab, `onkeydown = ({ key }) => console.log('key', key); console.log('${sessionId}')`);

  const slow = await connect(mapper, { slow: true });
  const viewer = await connect(mapper);
  const [{ key, url }] = await viewer.until(viewer.sessions);
  expect(url).toMatch(/\?\[session id]$/);
  expect((await fetch(`${mapper.httpUrl}/dashboard/files/${key}/trace.jsonl`)).status).toBe(404);
  viewer.say({ type: 'open', key });
  const press = (key) =>
    viewer.say({ type: 'key', event: { type: 'keyDown', key, code: '', windowsVirtualKeyCode: 0, modifiers: 0 } });
  press('a');
  viewer.say({ type: 'control', on: true });
  press('b');
  const logged = () => viewer.messages.flatMap(({ open }) => open?.records ?? []).filter(({ level }) => level);
  await viewer.until(() => logged().length > 1 && viewer.messages.filter(({ pictures }) => pictures[key]).length > 5);
  expect(logged().map(({ text }) => text)).toEqual(['[session id]', 'key b']);
  expect(JSON.stringify(viewer.messages)).not.toMatch(new RegExp(`${sessionId}|userDataDir`));
  expect(slow.messages).toHaveLength(1);
  expect(session.events('goog:cdp.Page.screencastFrame')).toEqual([]);

  slow.socket.send('{"type":"mouse"}');
  expect((await once(slow.socket, 'close'))[0]).toBe(1008);
  await session.send('session.end');
  await viewer.until(() => viewer.sessions()[0].end?.trace);
  expect(viewer.sessions()[0].end).toMatchObject({ failed: false, video: false });
});

test('without a viewer nothing is captured, and a viewer sees the queue', async ({ site }) => {
  const mapper = await startWatched(['--dashboard', '--max-sessions', '1', '--queue-timeout', '60']);
  const driver = await Driver.start(mapper);
  await driver.go(site.page(painted('red')));
  await driver.get('/screenshot');
  await driver.delete();
  const viewer = await connect(mapper);
  await viewer.until(viewer.sessions);
  expect(viewer.messages[0]).toMatchObject({ overview: { sessions: [{ end: { trace: false } }] } });
  expect(viewer.messages[0].pictures).toEqual({});

  await Driver.start(mapper);
  const waiting = expectError(Driver.start(mapper, { 'se:name': 'next' }), 'session not created');
  const queued = await viewer.until(() => viewer.messages.at(-1).overview?.queued[0]);
  expect(queued).toEqual({ name: 'next', since: expect.any(Number) });
  await mapper.stop();
  await waiting;
});
