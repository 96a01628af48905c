import { expect, expectError, test } from '../support/fixtures.ts';

const text = (value) => ({ type: 'string', value });
const cookie = (name, fields = {}) => ({ name, value: text('1'), domain: '127.0.0.1', ...fields });

async function jar(client) {
  const userContext = await client.createUserContext();
  const partition = { type: 'storageKey', userContext };
  return {
    userContext,
    set: (fields, key = {}) =>
      client.send('storage.setCookie', { cookie: fields, partition: { ...partition, ...key } }),
    get: async (filter = {}, key = {}) =>
      (await client.send('storage.getCookies', { filter, partition: { ...partition, ...key } })).cookies,
    delete: (filter = {}, key = {}) =>
      client.send('storage.deleteCookies', { filter, partition: { ...partition, ...key } }),
  };
}
const names = (cookies) => cookies.map(({ name }) => name).sort();

test('a cookie reaches the server from its own user context only', async ({ client, site, tab }) => {
  const cookies = await jar(client);
  await cookies.set(cookie('a', { value: { type: 'base64', value: btoa('xyz') }, httpOnly: true }));
  const context = await client.createTab({ userContext: cookies.userContext });
  await client.navigate(context, site.url('/own'));
  await client.navigate(tab, site.url('/other'));
  expect((await site.request('/own')).headers.cookie).toBe('a=xyz');
  expect((await site.request('/other')).headers.cookie).toBeUndefined();
  expect(await client.send('storage.getCookies', { partition: { type: 'context', context } })).toMatchObject({
    cookies: [cookie('a', { value: text('xyz'), path: '/', size: 4, httpOnly: true, secure: false, sameSite: 'none' })],
    partitionKey: { userContext: cookies.userContext },
  });
});

test('filters choose what is read and deleted', async ({ client }) => {
  const cookies = await jar(client);
  const expiry = Math.floor(Date.now() / 1000) + 1000;
  await cookies.set(cookie('plain'));
  await cookies.set(cookie('strict', { sameSite: 'strict', expiry, path: '/deep' }));
  await cookies.set(cookie('__Host-x', { domain: 'example.test', secure: true, sameSite: 'none', value: text('2') }));
  await cookies.set(cookie('gone', { expiry: 0 }));
  expect(names(await cookies.get({ sameSite: 'default' }))).toEqual(['plain']);
  expect(names(await cookies.get({ expiry, path: '/deep' }))).toEqual(['strict']);
  await cookies.delete({ value: { type: 'base64', value: btoa('2') } });
  expect(names(await cookies.get())).toEqual(['plain', 'strict']);
  await cookies.delete();
  expect(await cookies.get()).toEqual([]);
});

test('a cookie that was read can be set again', async ({ client }) => {
  const [from, to] = [await jar(client), await jar(client)];
  await from.set(cookie('a', { domain: '.example.test' }));
  const [read] = await from.get();
  await to.set(read);
  expect(await to.get()).toEqual([read]);
});

test('a source origin has its partitioned and its first-party cookies', async ({ client }) => {
  const cookies = await jar(client);
  const [one, two] = [{ sourceOrigin: 'https://www.one.test:8443' }, { sourceOrigin: 'https://two.test' }];
  await cookies.set(cookie('embedded', { domain: 'widget.test', secure: true }), one);
  await cookies.set(cookie('own', { domain: 'two.test' }));
  expect(names(await cookies.get({}, one))).toEqual(['embedded']);
  expect(names(await cookies.get({}, two))).toEqual(['own']);
  await cookies.delete({}, one);
  expect(names(await cookies.get())).toEqual(['own']);
});

test('a partitioned cookie is sent by the frames of its site, own or embedded', async ({ client, site }) => {
  const cookies = await jar(client);
  const key = { sourceOrigin: site.url('') };
  await cookies.set(cookie('own', { secure: true }), key);
  await cookies.set(cookie('embedded', { domain: 'localhost', secure: true, sameSite: 'none' }), key);
  const context = await client.createTab({ userContext: cookies.userContext });
  await client.navigate(context, site.route('/top', `<iframe src="${site.crossSite('/widget')}"></iframe>`));
  await client.navigate(context, site.crossSite('/alone'));
  const sent = await Promise.all(
    ['/top', '/widget', '/alone'].map(async (path) => (await site.request(path)).headers.cookie),
  );
  expect(sent).toEqual(['own=1', 'embedded=1', undefined]);

  await cookies.set(cookie('sibling', { domain: 'a.shop.test', secure: true }), {
    sourceOrigin: 'https://b.shop.test',
  });
  const [sibling] = await cookies.get({ name: 'sibling' });
  expect(sibling['goog:partitionKey']).toEqual({ topLevelSite: 'https://shop.test', hasCrossSiteAncestor: false });
  const copy = await jar(client);
  await copy.set(sibling);
  expect(await copy.get()).toEqual([sibling]);
});

test('Chromium’s own attributes are stored and reported', async ({ client }) => {
  const cookies = await jar(client);
  await cookies.set(cookie('a', { 'goog:url': 'https://127.0.0.1/', 'goog:priority': 'High', sameSite: 'default' }));
  expect(await cookies.get()).toMatchObject([
    { secure: true, sameSite: 'lax', 'goog:priority': 'High', 'goog:sourceScheme': 'Secure', 'goog:session': true },
  ]);
});

test.for(['with a tab', 'without a tab'])(
  'odd cookies from a server can be deleted %s',
  async (how, { client, site }) => {
    const cookies = await jar(client);
    const odd = [
      'a=1; Path=/my files',
      'b=1; Path=/x/../y',
      'c=1; Path=/q?x#y',
      'nameless',
      'd=\u00ff',
      'e=1; Secure; Partitioned',
    ];
    const context = await client.createTab({ userContext: cookies.userContext });
    await client.navigate(context, site.page('', { 'set-cookie': [...odd, 'kept=1; HttpOnly'] }));
    if (how === 'without a tab') await client.send('browsingContext.close', { context });
    expect((await cookies.get()).length).toBeGreaterThanOrEqual(odd.length);
    await cookies.delete({ httpOnly: false });
    expect(names(await cookies.get())).toEqual(['kept']);
  },
);

test('a cookie that is not stored is an error', async ({ client }) => {
  const cookies = await jar(client);
  for (const bad of [
    cookie('a;b'),
    cookie('__Secure-x'),
    cookie('a', { domain: '' }),
    cookie('a', { value: text('x'.repeat(5000)) }),
    cookie('a', { value: { type: 'base64', value: '/w==' } }),
  ]) {
    await expectError(cookies.set(bad), 'unable to set cookie', bad.name);
  }
  await expectError(cookies.set(cookie('a'), { sourceOrigin: 'https://one.test' }), 'unable to set cookie', 'secure');
  await expectError(cookies.get({}, { sourceOrigin: 'nowhere' }), 'invalid argument', 'sourceOrigin');
  expect(await cookies.get()).toEqual([]);
});
