import { expect, expectError, test } from '../support/fixtures.ts';

/** Logs in each tab, and gives the names of those whose entry came. */
async function heard(client, tabs) {
  client.clear();
  for (const [name, tab] of Object.entries(tabs)) await client.evaluate(tab, `console.log('${name}')`);
  return client.events('log.entryAdded').map((entry) => entry.text);
}

test('by context, by user context and globally, each removed by its id', async ({ client, tab }) => {
  const userContext = await client.createUserContext();
  const tabs = { a: tab, b: await client.createTab({ userContext }), c: await client.createTab() };
  const one = await client.subscribe('log.entryAdded', { contexts: [tab] });
  expect(await heard(client, tabs)).toEqual(['a']);
  await client.subscribe('log', { userContexts: [userContext] });
  expect(await heard(client, tabs)).toEqual(['a', 'b']);
  const all = await client.subscribe('log');
  expect(await heard(client, tabs)).toEqual(['a', 'b', 'c']);
  await client.send('session.unsubscribe', { subscriptions: [one, all] });
  expect(await heard(client, tabs)).toEqual(['b']);
  await expectError(client.send('session.unsubscribe', { subscriptions: [one] }), 'invalid argument', one);
});

test('by event name, also in the older form with contexts', async ({ client, tab }) => {
  const tabs = { a: tab, b: await client.createTab() };
  await client.subscribe('log', { contexts: Object.values(tabs) });
  await expectError(client.send('session.unsubscribe', { events: ['log'] }), 'invalid argument', 'no subscription');
  await client.send('session.unsubscribe', { events: ['log.entryAdded'], contexts: [tab] });
  expect(await heard(client, tabs)).toEqual(['b']);
  await client.subscribe('log');
  await client.send('session.unsubscribe', { events: ['log'] });
  expect(await heard(client, tabs)).toEqual(['b']);
});

test('a frame stands for its tab, and what exists is announced once, parents first', async ({ client, tab, site }) => {
  await client.navigate(tab, site.page(`<iframe src="${site.crossSite('/')}"></iframe>`));
  const [frame] = await client.frames(tab);
  await client.subscribe(['script.realmCreated', 'browsingContext.contextCreated'], { contexts: [frame] });
  await client.subscribe('browsingContext', { contexts: [tab] });
  expect(client.messages.filter((m) => m.method).map((m) => [m.method, m.params.context])).toEqual([
    ['browsingContext.contextCreated', tab],
    ['browsingContext.contextCreated', frame],
    ['script.realmCreated', tab],
    ['script.realmCreated', frame],
  ]);
});

test('a bad subscription changes nothing', async ({ client, tab }) => {
  await expectError(client.subscribe(['log', 'nope']), 'invalid argument', '"nope"');
  await expectError(client.subscribe('log', { contexts: [tab, 'nope'] }), 'no such frame');
  await expectError(client.subscribe('log', { userContexts: ['nope'] }), 'no such user context');
  await expectError(client.subscribe('log', { contexts: [tab], userContexts: ['default'] }), 'invalid argument');
  expect(await heard(client, { tab })).toEqual([]);
});
