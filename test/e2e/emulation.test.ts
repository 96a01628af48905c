import { describeNeed } from '../../src/cdp/abilities.ts';
import { can, needs } from '../support/abilities.ts';
import { expect, expectError, test } from '../support/fixtures.ts';

const LOCALE = 'Intl.DateTimeFormat().resolvedOptions().locale';
const TIMEZONE = 'Intl.DateTimeFormat().resolvedOptions().timeZone';
const HINTS = `navigator.userAgentData.getHighEntropyValues(['architecture', 'bitness', 'model', 'fullVersionList', 'formFactors'])`;
const matches = (query) => `matchMedia('(${query})').matches`;
const POSITION = `new Promise((resolve) => navigator.geolocation.getCurrentPosition((p) => resolve(p.coords.toJSON()), (e) => resolve(e.code)))`;

/** Command, field, what a page reads, then a wide and a near value, each with what the page must see. */
const OVERRIDES: any[] = [
  [
    'setLocaleOverride',
    'locale',
    `[${LOCALE}, navigator.language].join()`,
    ['de-CH', 'de-CH,de-CH'],
    ['FR-ca', 'fr-CA,fr-CA'],
  ],
  ['setTimezoneOverride', 'timezone', TIMEZONE, ['asia/tokyo', 'Asia/Tokyo'], ['-0330', '-03:30']],
  ['setUserAgentOverride', 'userAgent', 'navigator.userAgent', ['wide', 'wide'], ['near', 'near']],
  ['setTouchOverride', 'maxTouchPoints', 'navigator.maxTouchPoints', [5, 5], [2, 2]],
  [
    'setScreenSettingsOverride',
    'screenArea',
    '[screen.width, screen.availHeight]',
    [{ width: 1000, height: 700 }, [1000, 700]],
    [{ width: 300, height: 200 }, [300, 200]],
  ],
  [
    'setScreenOrientationOverride',
    'screenOrientation',
    '[screen.orientation.type, screen.orientation.angle]',
    [{ natural: 'portrait', type: 'landscape-secondary' }, ['landscape-secondary', 270]],
    [{ natural: 'landscape', type: 'portrait-primary' }, ['portrait-primary', 90]],
  ],
  [
    'setMediaFeaturesOverride',
    'features',
    `[${matches('prefers-contrast: more')}, ${matches('color-gamut: p3')}]`,
    [{ 'prefers-contrast': 'more' }, [true, false]],
    [{ 'color-gamut': 'p3', hover: null }, [false, true]],
  ],
  [
    'setForcedColorsModeThemeOverride',
    'theme',
    `[${matches('forced-colors: active')}, getComputedStyle(document.body).color]`,
    ['dark', [true, 'rgb(255, 255, 255)']],
    ['light', [true, 'rgb(0, 0, 0)']],
  ],
  [
    'setScrollbarTypeOverride',
    'scrollbarType',
    'innerWidth > document.documentElement.clientWidth',
    ['overlay', false],
    ['classic', true],
  ],
];

test.for(OVERRIDES)(
  '%s: the nearest level wins, and null uncovers the next',
  async ([name, field, read, wide, near], { client, site, skip }) => {
    if (name === 'setScrollbarTypeOverride') needs(skip, 'overlayScrollbars');
    const userContext = await client.createUserContext();
    const tab = await client.createTab({ userContext });
    await client.navigate(tab, site.page('<body style="height: 300vh; color: red">'));
    const own = await client.evaluate(tab, read);
    for (const [scope, [value, expected]] of [
      [{ userContexts: [userContext] }, wide],
      [{ contexts: [tab] }, near],
      [{ contexts: [tab] }, [null, wide[1]]],
      [{ userContexts: [userContext] }, [null, own]],
    ]) {
      await client.send(`emulation.${name}`, { [field]: value, ...scope });
      if (name === 'setLocaleOverride' && !can('liveLanguage')) await client.navigate(tab, site.page());
      expect(await client.evaluate(tab, read)).toEqual(expected);
    }
  },
);

test('all overrides hold together from the first script of a tab, popup, cross-site frame and worker', async ({
  client,
  site,
}) => {
  const userContexts = [await client.createUserContext()];
  await Promise.all(
    Object.entries({
      'browsingContext.setViewport': { viewport: { width: 400, height: 300 }, devicePixelRatio: 3 },
      'emulation.setScreenSettingsOverride': { screenArea: { width: 500, height: 900 } },
      'emulation.setScreenOrientationOverride': {
        screenOrientation: { natural: 'portrait', type: 'portrait-secondary' },
      },
      'emulation.setTouchOverride': { maxTouchPoints: 4 },
      'emulation.setLocaleOverride': { locale: 'de-CH' },
      'emulation.setTimezoneOverride': { timezone: 'Asia/Tokyo' },
      'emulation.setUserAgentOverride': { userAgent: 'Probe/1' },
      'userAgentClientHints.setClientHintsOverride': { clientHints: { platform: 'Android', mobile: true } },
      'emulation.setMediaFeaturesOverride': { features: { 'prefers-reduced-motion': 'reduce' } },
      'emulation.setForcedColorsModeThemeOverride': { theme: 'dark' },
    }).map(([method, params]) => client.send(method, { ...params, userContexts })),
  );
  const probe = (name) => `fetch('/seen/${name}', { method: 'POST', body: JSON.stringify({
    agent: navigator.userAgent, platform: navigator.userAgentData.platform, language: navigator.language,
    locale: ${LOCALE}, timezone: ${TIMEZONE},
    ...(self.document && {
      width: innerWidth, ratio: devicePixelRatio, screen: screen.height, angle: screen.orientation.angle, touch: navigator.maxTouchPoints,
      media: ${matches('prefers-reduced-motion: reduce) and (forced-colors: active) and (prefers-color-scheme: dark')},
    }),
  }) });`;
  for (const name of ['worker', 'shared', 'service']) site.route(`/${name}.js`, probe(name));
  for (const name of ['frame', 'popup']) site.route(`/${name}`, `<script>${probe(name)}</script>`);
  site.route(
    '/tab',
    `<script>${probe('tab')} new Worker('/worker.js'); new SharedWorker('/shared.js');
    navigator.serviceWorker.register('/service.js'); open('/popup')</script><iframe src="${site.crossSite('/frame')}"></iframe>`,
  );
  await client.navigate(await client.createTab({ userContext: userContexts[0] }), site.url('/tab'));

  const everywhere = {
    agent: 'Probe/1',
    platform: 'Android',
    language: 'de-CH',
    locale: 'de-CH',
    timezone: 'Asia/Tokyo',
  };
  const inFrames = { ...everywhere, ratio: 3, screen: 900, angle: 180, touch: 4, media: true };
  const inTabs = { ...inFrames, width: 400 };
  const sent = { 'user-agent': 'Probe/1', 'accept-language': expect.stringMatching(/^de-CH/) };
  for (const [name, expected] of Object.entries({
    tab: inTabs,
    popup: inTabs,
    frame: inFrames,
    worker: everywhere,
    ...(can('sharedWorkerOverrides') && { shared: everywhere, service: everywhere }),
  })) {
    const { body, headers } = await site.request(`/seen/${name}`);
    expect.soft(JSON.parse(body), name).toMatchObject(expected);
    expect.soft(headers, name).toMatchObject(sent);
  }
  for (const path of ['/tab', '/popup', '/frame']) {
    expect
      .soft((await site.request(path)).headers, path)
      .toMatchObject({ ...sent, 'sec-ch-ua-platform': '"Android"', 'sec-ch-ua-mobile': '?1' });
  }
});

test('the user agent and the client hints leave each other alone', async ({ client, tab, site, skip }) => {
  needs(skip, 'formFactors');
  await client.navigate(tab, site.page());
  const read = () => client.evaluate(tab, `${HINTS}.then((hints) => ({ ...hints, agent: navigator.userAgent }))`);
  const own = await read();
  await client.send('emulation.setUserAgentOverride', { userAgent: 'Probe/1' });
  expect(await read()).toEqual({ ...own, agent: 'Probe/1' });
  const clientHints = { model: 'Pixel', brands: [{ brand: 'Probe', version: '1' }], formFactors: ['Watch'] };
  await client.send('userAgentClientHints.setClientHintsOverride', { clientHints });
  await client.send('emulation.setUserAgentOverride', { userAgent: null });
  expect(await read()).toEqual({ ...own, ...clientHints });
  await client.send('userAgentClientHints.setClientHintsOverride', { clientHints: null });
  expect(await read()).toEqual(own);
});

test('tabs that share a process change their locale and time zone together, and keep them when one closes', async ({
  client,
  site,
}) => {
  const userContexts = [await client.createUserContext()];
  const tab = await client.createTab({ userContext: userContexts[0] });
  await client.navigate(tab, site.page());
  const {
    value: { context: popup },
  } = await client.evaluate(tab, 'open()');
  const read = `[${LOCALE}, ${TIMEZONE}]`;
  for (const [locale, timezone] of [
    ['de-CH', 'Asia/Tokyo'],
    ['fr-CA', 'Europe/Paris'],
  ]) {
    await client.send('emulation.setLocaleOverride', { locale, userContexts });
    await client.send('emulation.setTimezoneOverride', { timezone, userContexts });
    expect(await client.evaluate(popup, read)).toEqual([locale, timezone]);
  }
  const contexts = [popup];
  await expectError(
    client.send('emulation.setTimezoneOverride', { timezone: 'UTC', contexts }),
    'unsupported operation',
    'shares its process',
  );
  await expectError(
    client.send('emulation.setLocaleOverride', { locale: 'it', contexts }),
    'unsupported operation',
    'shares its process',
  );
  expect(await client.evaluate(tab, read)).toEqual(['fr-CA', 'Europe/Paris']);
  await client.send('browsingContext.close', { context: tab });
  await client.navigate(popup, site.page());
  expect(await client.evaluate(popup, read)).toEqual(['fr-CA', 'Europe/Paris']);
});

test('the locale and time zone follow a tab through navigations', async ({ client, tab, site }) => {
  await client.send('emulation.setLocaleOverride', { locale: 'de-CH', contexts: [tab] });
  await client.send('emulation.setTimezoneOverride', { timezone: 'Asia/Tokyo', contexts: [tab] });
  const page = () => site.page(`<script>seen = [${LOCALE}, ${TIMEZONE}]</script>`);
  for (const url of [page(), page(), site.crossSite(page()), page()]) {
    await client.navigate(tab, url);
    expect(await client.evaluate(tab, `[...seen, ${LOCALE}, ${TIMEZONE}]`)).toEqual([
      'de-CH',
      'Asia/Tokyo',
      'de-CH',
      'Asia/Tokyo',
    ]);
  }
});

test('cross-site frames of one process follow changes, and get their own values back', async ({
  client,
  tab,
  site,
}) => {
  const frame = `<iframe src="${site.crossSite(site.page())}"></iframe>`;
  await client.navigate(tab, site.page(frame + frame));
  const frames = await client.frames(tab);
  const read = () =>
    Promise.all(frames.map((id) => client.evaluate(id, `[${LOCALE}, devicePixelRatio, screen.width]`)));
  const [own] = await read();
  for (const values of [['de-CH', 2, 500], ['fr-CA', 3, 600], null]) {
    const [locale = null, devicePixelRatio = null, width] = values ?? [];
    await client.send('emulation.setLocaleOverride', { locale, contexts: [tab] });
    await client.send('browsingContext.setViewport', { devicePixelRatio, context: tab });
    await client.send('emulation.setScreenSettingsOverride', {
      screenArea: values && { width, height: 1 },
      contexts: [tab],
    });
    expect(await read()).toEqual([values ?? own, values ?? own]);
  }
});

test('a service worker that is started again keeps the user agent', async ({ client, site }) => {
  const userContext = await client.createUserContext();
  await client.send('emulation.setUserAgentOverride', { userAgent: 'Probe/1', userContexts: [userContext] });
  const tab = await client.createTab({ userContext });
  site.route('/service.js', 'const agent = navigator.userAgent; onmessage = ({ source }) => source.postMessage(agent)');
  await client.navigate(tab, site.page());
  await client.evaluate(
    tab,
    `navigator.serviceWorker.register('/service.js').then(() => navigator.serviceWorker.ready)`,
  );
  const { session } = await client.send('goog:cdp.getSession', { context: tab });
  for (const method of ['ServiceWorker.enable', 'ServiceWorker.stopAllWorkers'])
    await client.send('goog:cdp.sendCommand', { method, session });
  const ask = `new Promise(async (resolve) => {
    navigator.serviceWorker.onmessage = ({ data }) => resolve(data);
    (await navigator.serviceWorker.ready).active.postMessage(0);
  })`;
  expect(await client.evaluate(tab, ask)).toBe('Probe/1');
});

test('the last viewport wins, and its size and ratio are set apart', async ({ client }) => {
  const userContexts = [await client.createUserContext()];
  const context = await client.createTab({ userContext: userContexts[0] });
  const after = async (params) => {
    await client.send('browsingContext.setViewport', params);
    return client.evaluate(context, '[innerWidth, devicePixelRatio]');
  };
  const own = await after({ context });
  expect(await after({ context, viewport: { width: 300, height: 200 }, devicePixelRatio: 2 })).toEqual([300, 2]);
  expect(await after({ userContexts, viewport: { width: 350, height: 200 } })).toEqual([350, 2]);
  expect(await after({ context, viewport: null })).toEqual([own[0], 2]);
  expect(await after({ context, devicePixelRatio: null })).toEqual(own);
  // Quick changes are where the page's size lags behind the browser's.
  for (const width of [310, 320, 330, 340, 350]) {
    await after({ context, viewport: { width, height: 200 } });
    expect(await after({ context, viewport: null })).toEqual(own);
  }
});

test('geolocation reaches a cross-site frame that has the permission', async ({ client, tab, site, skip }) => {
  needs(skip, 'geolocationMotion');
  const frameUrl = site.crossSite(site.page());
  await client.navigate(tab, site.page(`<iframe allow="geolocation" src="${frameUrl}"></iframe>`));
  const [frame] = await client.frames(tab);
  await client.send('permissions.setPermission', {
    descriptor: { name: 'geolocation' },
    state: 'granted',
    origin: site.url(),
  });
  const set = (params) => client.send('emulation.setGeolocationOverride', { ...params, contexts: [tab] });
  const coordinates = { latitude: 0, longitude: 8.5, altitude: 400, altitudeAccuracy: 2, heading: 90, speed: null };
  await set({ coordinates });
  for (const context of can('delegatedPermissions') ? [tab, frame] : [tab])
    expect(await client.evaluate(context, POSITION)).toEqual({ ...coordinates, accuracy: 1 });
  await set({ error: { type: 'positionUnavailable' } });
  expect(await client.evaluate(tab, POSITION)).toBe(2);
});

test('a permission is set for an embedded origin, and with its descriptor', async ({ client, tab, site, skip }) => {
  needs(skip, 'embeddedPermissions');
  const embeddedOrigin = site.crossSite(site.page());
  await client.navigate(tab, site.page(`<iframe src="${embeddedOrigin}"></iframe>`));
  const stateOf = (context, descriptor) =>
    client.evaluate(context, `navigator.permissions.query(${JSON.stringify(descriptor)}).then((p) => p.state)`);
  const [storage, midi] = [{ name: 'storage-access' }, { name: 'midi', sysex: true }];
  await client.send('permissions.setPermission', {
    descriptor: storage,
    state: 'granted',
    origin: site.url(),
    embeddedOrigin,
  });
  expect(await stateOf((await client.frames(tab))[0], storage)).toBe('granted');
  await client.send('permissions.setPermission', { descriptor: midi, state: 'denied', origin: site.url() });
  expect(await stateOf(tab, midi)).toBe('denied');
});

test.for([
  ['emulation.setScriptingEnabled', 'enabled', false, {}, false],
  ['browsingContext.setBypassCSP', 'bypass', true, { 'content-security-policy': "script-src 'none'" }, true],
] as const)(
  '%s decides whether the scripts of a page and its cross-site frame run',
  async ([method, field, value, headers, runs], { client, tab, site }) => {
    const script = '<script>ran = true</script>';
    const url = site.page(`${script}<iframe src="${site.crossSite(site.page(script, headers))}"></iframe>`, headers);
    for (const [given, expected] of [
      [value, runs],
      [null, !runs],
    ]) {
      await client.send(method, { [field]: given, contexts: [tab] });
      await client.navigate(tab, url);
      for (const context of [tab, ...(await client.frames(tab))])
        expect(await client.evaluate(context, `'ran' in self`)).toBe(expected);
    }
  },
);

test('the viewport meta tag counts when asked to', async ({ client, tab, site, skip }) => {
  needs(skip, 'mobileLayout');
  await client.send('browsingContext.setViewport', { context: tab, viewport: { width: 400, height: 300 } });
  await client.navigate(tab, site.page('<meta name="viewport" content="width=700">'));
  for (const [viewportMeta, width] of [
    [true, 700],
    [null, 400],
  ]) {
    await client.send('emulation.setViewportMetaOverride', { viewportMeta, contexts: [tab] });
    expect(await client.evaluate(tab, 'document.documentElement.clientWidth')).toBe(width);
  }
});

test('the mobile text layout obeys text-size-adjust', async ({ client, tab, site, skip }) => {
  needs(skip, 'mobileLayout');
  const url = site.page('<p style="font-size: 10px; text-size-adjust: 200%">text</p>');
  for (const [textLayoutMode, size] of [
    ['mobile', '20px'],
    [null, '10px'],
  ]) {
    await client.send('emulation.setTextLayoutModeOverride', { textLayoutMode, contexts: [tab] });
    await client.navigate(tab, url);
    expect(await client.evaluate(tab, `getComputedStyle(document.querySelector('p')).fontSize`)).toBe(size);
  }
});

test('bad values are refused with their cause', async ({ client, tab }) => {
  const [invalid, unsupported] = ['invalid argument', 'unsupported operation'];
  const here = { latitude: 1, longitude: 1 };
  for (const [name, params, code, cause] of [
    ['setLocaleOverride', { locale: 'en_US' }, invalid, 'language tag'],
    ['setLocaleOverride', { locale: 'en', contexts: undefined }, invalid, 'contexts or userContexts'],
    ['setLocaleOverride', { locale: 'en', userContexts: ['default'] }, invalid, 'not both'],
    ['setLocaleOverride', { locale: 'en', contexts: ['gone'] }, 'no such frame', 'gone'],
    ['setTimezoneOverride', { timezone: 'Europe/Nowhere' }, invalid, 'time zone'],
    ['setTimezoneOverride', { timezone: '+24:00' }, invalid, 'time zone'],
    ['setUserAgentOverride', { userAgent: 'a\r\nb: c' }, invalid, 'line break'],
    ['setUserAgentOverride', { userAgent: '' }, unsupported, 'empty'],
    ['setGeolocationOverride', {}, invalid, 'coordinates or error'],
    [
      'setGeolocationOverride',
      { coordinates: here, error: { type: 'positionUnavailable' } },
      invalid,
      'coordinates or error',
    ],
    ['setGeolocationOverride', { coordinates: { ...here, altitudeAccuracy: 1 } }, invalid, 'altitude'],
    ['setMediaFeaturesOverride', { features: { hover: 'hover' } }, unsupported, 'hover'],
    ['setTouchOverride', { maxTouchPoints: 17 }, unsupported, '16'],
    ['setScreenSettingsOverride', { screenArea: { width: 2 ** 40, height: 1 } }, unsupported, 'pixels'],
  ] as const) {
    await expectError(client.send(`emulation.${name}`, { contexts: [tab], ...params }), code, cause);
  }
});

test('what an older browser would ignore is refused there, with the version that it needs', async ({
  client,
  site,
}) => {
  const userContext = await client.createUserContext();
  const scope = { contexts: [await client.createTab({ userContext })] };
  const coordinates = { latitude: 1, longitude: 1, speed: 0 };
  const permission = { descriptor: { name: 'storage-access' }, state: 'granted', origin: site.url(), userContext };
  for (const [ability, method, params] of [
    ['overlayScrollbars', 'emulation.setScrollbarTypeOverride', { ...scope, scrollbarType: 'overlay' }],
    ['mobileLayout', 'emulation.setViewportMetaOverride', { ...scope, viewportMeta: true }],
    ['mobileLayout', 'emulation.setTextLayoutModeOverride', { ...scope, textLayoutMode: 'mobile' }],
    ['geolocationMotion', 'emulation.setGeolocationOverride', { ...scope, coordinates }],
    ['formFactors', 'userAgentClientHints.setClientHintsOverride', { ...scope, clientHints: { formFactors: ['XR'] } }],
    ['embeddedPermissions', 'permissions.setPermission', { ...permission, embeddedOrigin: site.crossSite('/') }],
  ]) {
    const reply = client.send(method, params);
    if (can(ability)) expect(await reply).toEqual({});
    else await expectError(reply, 'unsupported operation', describeNeed(ability));
  }
});
