import { can } from '../support/abilities.ts';
import { createTest, expect, test as launched } from '../support/fixtures.ts';
import { headerList } from '../support/network.ts';
import { KINDS, pathsOf, serveKinds } from '../support/request-kinds.ts';

const ALL = Object.keys(KINDS);
const named = (pattern) => ALL.filter((name) => pattern.test(name));
const except = (names, others) => names.filter((name) => !others.includes(name));

const POPUPS = named(/^popup/);
const SPECULATIVE = named(/^(speculative prefetch|prerender)$/);
/** A tab's settings do not hold in a popup, nor in a worker that other tabs can use. */
const BEYOND_THE_TAB = [...POPUPS, ...named(/in a shared worker|service worker/)];

/** The headless shell does not load ahead. */
const NOT_MADE = can('extensions') ? [] : SPECULATIVE;

/** What Chromium cannot do; docs/network.md has the same list. */
const GAPS = {
  headers: can('headerRules')
    ? named(/WebSocket in a (shared|service) worker/)
    : [...named(/WebSocket/), ...SPECULATIVE],
  offline: [...SPECULATIVE, ...(can('offlineWorkerSockets') ? [] : ['WebSocket in a service worker'])],
  /** These paths of a kind have no events, and its others have. */
  events: ['/end/beacon-as-a-frame-is-left', ...(can('backForwardCache') ? [] : ['/end/beacon-as-the-page-is-left'])],
};

const pathOf = (url) => new URL(url, 'http://any').pathname;

const attached = createTest({ mode: 'attach' });

for (const [test, level, mode] of [
  [launched, 'global', 'launch'],
  [launched, 'user context', 'launch'],
  [launched, 'tab', 'launch'],
  [attached, 'global', 'attach'],
] as const) {
  /** Opens the page of all kinds. `ask` makes the requests, and waits until each has `arrived`. */
  async function visit(client, site, prepare) {
    const userContext = await client.createUserContext();
    const context = await client.createTab({ userContext });
    const scope = { global: {}, 'user context': { userContexts: [userContext] }, tab: { contexts: [context] } }[level];
    const names = except(ALL, [...NOT_MADE, ...(level === 'tab' ? BEYOND_THE_TAB : [])]);
    await client.send('browser.setDownloadBehavior', {
      downloadBehavior: { type: 'denied' },
      userContexts: [userContext],
    });
    await client.subscribe('network', scope);
    await prepare(scope);
    const { url, script } = serveKinds(site);
    await client.navigate(context, url);
    await client.evaluate(context, 'ready');

    async function ask(kinds, arrived) {
      const leaving = named(/as the page is left/);
      const popups = kinds.filter((name) => POPUPS.includes(name));
      const first = except(kinds, [...popups, ...leaving]);
      await client.evaluate(context, script(first), { userActivation: true });
      // A headless browser has no use for a manifest, and fetches it only when asked.
      const { session } = await client.send('goog:cdp.getSession', { context });
      await client.send('goog:cdp.sendCommand', { method: 'Page.getAppManifest', params: {}, session });
      await arrived(first);
      // A popup hides the page, and a hidden page does not prefetch.
      await client.evaluate(context, script([...popups, ...leaving]), { userActivation: true });
      await arrived(popups);
      await client.navigate(context, 'data:text/html,left');
      await arrived(leaving);
    }
    return { url, scope, names, ask };
  }

  /** Waits for an event for each of the paths, and names those that lack it if the test runs out of time. */
  async function eventsFor(client, name, paths, onTestFailed) {
    const missing = () =>
      except(
        paths,
        [name]
          .flat()
          .flatMap((each) => client.events(`network.${each}`))
          .map(({ request }) => pathOf(request.url)),
      );
    onTestFailed(() => console.error(`Paths without ${name}:`, missing()));
    await client.until(() => missing().length === 0);
  }

  test(`extra headers and events hold for every request: ${level}, ${mode}`, async ({
    client,
    site,
    onTestFailed,
    onTestFinished,
  }) => {
    const headers = { 'x-run': '42', authorization: 'Bearer abc' };
    const { url, names, ask } = await visit(client, site, async (scope) => {
      await client.send('network.setExtraHeaders', { headers: headerList(headers), ...scope });
      onTestFinished(() => client.send('network.setExtraHeaders', { headers: [] }));
    });
    await ask(names, async (kinds) => {
      const paths = kinds.flatMap(pathsOf);
      await eventsFor(client, 'beforeRequestSent', except(paths, GAPS.events), onTestFailed);
      onTestFailed(() =>
        console.error(
          'Paths that did not arrive:',
          except(
            paths,
            site.requests.map(({ path }) => path),
          ),
        ),
      );
      await Promise.all(paths.map((path) => site.request(path)));
    });
    await eventsFor(
      client,
      ['responseCompleted', 'fetchError'],
      except(names.flatMap(pathsOf), GAPS.events),
      onTestFailed,
    );
    const bare = site.requests.filter((request) =>
      Object.keys(headers).some((name) => request.headers[name] !== headers[name]),
    );
    const expected = [pathOf(url), ...except(names, GAPS.headers).flatMap(pathsOf)];
    expect(bare.map(({ path }) => path).filter((path) => expected.includes(path))).toEqual([]);
    expect(site.requests.filter(({ method }) => method === 'OPTIONS')).toEqual([]);
  });

  test(`offline, every request fails and says so: ${level}, ${mode}`, async ({
    client,
    site,
    onTestFailed,
    onTestFinished,
  }) => {
    const { scope, names, ask } = await visit(client, site, () => {});
    await client.send('emulation.setNetworkConditions', { networkConditions: { type: 'offline' }, ...scope });
    onTestFinished(() => client.send('emulation.setNetworkConditions', { networkConditions: null }));
    site.requests.length = 0;
    await ask(except(names, GAPS.offline), (kinds) =>
      eventsFor(
        client,
        'fetchError',
        kinds.map((name) => pathsOf(name)[0]),
        onTestFailed,
      ),
    );
    expect(site.requests.map(({ path }) => path)).toEqual([]);
  });
}
