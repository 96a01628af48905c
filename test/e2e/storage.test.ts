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
  expect(await client.send('storage.getCookies', { partition: { type: 'context', context } })).toEqual({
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
