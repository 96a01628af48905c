import { needs } from '../support/abilities.ts';
import { describe, expect, expectError, test } from '../support/fixtures.ts';

describe('speculation', () => {
  test('a prefetch is reported as it is made, used or fails', async ({ client, tab, site }) => {
    await client.subscribe('speculation', { contexts: [tab] });
    const [good, bad] = [site.page(), site.route('/bad', (_request, response) => response.writeHead(404).end('no'))];
    await client.navigate(
      tab,
      site.page(`<script type="speculationrules">${JSON.stringify({ prefetch: [{ urls: [good, bad] }] })}</script>`),
    );
    const reached = (wanted) => client.event('speculation.prefetchStatusUpdated', ({ status }) => status === wanted);
    await Promise.all([reached('ready'), reached('failure')]);
    await client.evaluate(tab, `void (location = '${good}')`);
    expect(await reached('success')).toEqual({ context: tab, url: good, status: 'success' });
    const statuses = (wanted) =>
      client.events('speculation.prefetchStatusUpdated').flatMap(({ url, status }) => (url === wanted ? status : []));
    expect(statuses(good)).toEqual(['pending', 'ready', 'success']);
    expect(statuses(bad)).toEqual(['pending', 'failure']);
  });
});

describe('digitalCredentials', () => {
  const protocol = 'openid4vp-v1-unsigned';
  const set = (client, params) => client.send('digitalCredentials.setVirtualWalletBehavior', params);
  const respond = (from) => ({ action: 'respond', protocol, response: { from } });
  const request = (client, context, signal = 'undefined') =>
    client.evaluate(
      context,
      `focus(); navigator.credentials.get({ signal: ${signal}, digital: { requests: [{ protocol: '${protocol}', data: {} }] } })
        .then((credential) => credential.data.from, (error) => error.name)`,
      { userActivation: true },
    );

  test('the wallet answers as the nearest of frame, tab and session says', async ({ client, site, skip }) => {
    needs(skip, 'virtualWallet');
    await set(client, respond('session'));
    const tab = await client.createTab();
    await client.navigate(
      tab,
      site.page(`<iframe allow="digital-credentials-get" src="${site.crossSite(site.page())}"></iframe>`),
    );
    const [frame] = await client.frames(tab);
    expect(await request(client, tab)).toBe('session');
    await set(client, { context: tab, action: 'decline' });
    expect(await request(client, tab)).toBe('NotAllowedError');
    await set(client, { context: tab, action: 'wait' });
    expect(await request(client, tab, 'AbortSignal.timeout(200)')).toBe('TimeoutError');
    await set(client, { context: tab, action: 'clear' });
    await set(client, { context: frame, ...respond('frame') });
    expect(await request(client, tab)).toBe('session');
    expect(await request(client, frame)).toBe('frame');
    await set(client, { context: frame, action: 'clear' });
    expect(await request(client, frame)).toBe('session');
    await set(client, { action: 'clear' });
  });

  test('a response goes with "respond" alone', async ({ client }) => {
    await expectError(set(client, { action: 'respond', protocol }), 'invalid argument', 'response');
    await expectError(set(client, { action: 'decline', protocol }), 'invalid argument', 'protocol');
  });
});

describe('goog:cdp', () => {
  test('commands reach the browser, a context and a realm', async ({ client, tab }) => {
    const send = (params) => client.send('goog:cdp.sendCommand', params);
    expect((await send({ method: 'Browser.getVersion' })).result.product).toContain(
      client.session.capabilities.browserVersion,
    );
    const { session } = await client.send('goog:cdp.getSession', { context: tab });
    const target = { context: tab, sandbox: 'box' };
    const { realm } = await client.send('script.evaluate', {
      target,
      expression: 'self.mark = 7',
      awaitPromise: false,
    });
    const { executionContextId: contextId } = await client.send('goog:cdp.resolveRealm', { realm });
    expect(
      await send({ method: 'Runtime.evaluate', params: { expression: 'mark', contextId }, session }),
    ).toMatchObject({ result: { result: { value: 7 } }, session });
    await expectError(send({ method: 'No.such' }), 'unsupported operation', 'No.such');
    await expectError(send({ method: 'Page.enable', session: 'gone' }), 'invalid argument', 'gone');
  });

  test('events come by name or module, from the subscribed context only', async ({ client, tab }) => {
    const other = await client.createTab();
    const { session } = await client.send('goog:cdp.getSession', { context: tab });
    for (const name of ['goog:cdp.Runtime.consoleAPICalled', 'goog:cdp']) {
      client.clear();
      const subscription = await client.subscribe(name, { contexts: [tab] });
      for (const context of [other, tab]) await client.evaluate(context, 'console.info(1)');
      await client.send('session.unsubscribe', { subscriptions: [subscription] });
      await client.evaluate(tab, 'console.info(1)');
      expect(client.events('goog:cdp.Runtime.consoleAPICalled')).toEqual([
        { event: 'Runtime.consoleAPICalled', params: expect.objectContaining({ type: 'info' }), session },
      ]);
    }
  });
});
