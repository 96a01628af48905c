// The endpoints that chromedriver and other specs add to WebDriver, each by what a page sees of it.
import { generateKeyPairSync } from 'node:crypto';
import { needs, skipIfRefused } from '../support/abilities.ts';
import { createClassicTest } from '../support/classic.ts';
import { expect, expectError } from '../support/fixtures.ts';

const test = createClassicTest({
  unhandledPromptBehavior: 'ignore',
  'mapper:ownBrowser': true,
  'goog:chromeOptions': {
    args: [
      '--enable-features=GlobalPrivacyControlTest,GlobalPrivacyControlApi',
      // No receivers are looked for, as that would leave loopback.
      '--disable-media-route-providers-for-test',
    ],
  },
});

const grant = (driver, name) => driver.post('/permissions', { descriptor: { name }, state: 'granted' });
const poll = (read) => expect.poll(read, { timeout: 20_000 });

test('a virtual authenticator registers, holds and signs with credentials', async ({ driver, site, skip }) => {
  needs(skip, 'virtualAuthenticators');
  await driver.go(site.crossSite(site.page()));
  const options = {
    protocol: 'ctap2_1',
    transport: 'internal',
    hasResidentKey: true,
    hasUserVerification: true,
    isUserVerified: true,
  };
  const path = `/webauthn/authenticator/${await driver.post('/webauthn/authenticator', { ...options, extensions: ['largeBlob'] })}`;
  const made = await driver.run(`return (await navigator.credentials.create({ publicKey: {
    challenge: new Uint8Array(16), rp: { name: 'Shop' }, user: { id: Uint8Array.of(251, 255), name: 'ann', displayName: '' },
    pubKeyCredParams: [{ type: 'public-key', alg: -7 }], authenticatorSelection: { residentKey: 'required' } } })).id`);
  expect(await driver.get(`${path}/credentials`)).toMatchObject([
    { credentialId: made, rpId: 'localhost', userHandle: '-_8' },
  ]);
  await driver.delete(`${path}/credentials/${made}`);

  const privateKey = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({
    type: 'pkcs8',
    format: 'der',
  });
  const credential = {
    credentialId: '-_8',
    isResidentCredential: true,
    rpId: 'localhost',
    userHandle: 'AQ',
    signCount: 4,
  };
  await driver.post(`${path}/credential`, { ...credential, privateKey: privateKey.toString('base64url') });
  await driver.post(`${path}/credentials/-_8/props`, { backupEligibility: true, backupState: true });
  const signIn = `return navigator.credentials.get({ publicKey: { challenge: new Uint8Array(16), userVerification: 'required' } })
    .then(({ id, response }) => [id, new Uint8Array(response.authenticatorData)[32] & 0x18], ({ name }) => name)`;
  expect(await driver.run(signIn)).toEqual(['-_8', 0x18]);
  expect(await driver.get(`${path}/credentials`)).toMatchObject([{ ...credential, signCount: 5 }]);
  await driver.post(`${path}/uv`, { isUserVerified: false });
  expect(await driver.run(signIn)).toBe('NotAllowedError');

  await driver.delete(`${path}/credentials`);
  expect(await driver.get(`${path}/credentials`)).toEqual([]);
  await driver.delete(path);
  await expectError(driver.get(`${path}/credentials`), 'invalid argument', 'Authenticator');
  await expectError(
    driver.post('/webauthn/authenticator', { ...options, extensions: ['uvm'] }),
    'unsupported operation',
    'uvm',
  );
});

test('a FedCM dialog is read, cancelled and answered', async ({ driver, site, skip }) => {
  needs(skip, 'fedCm');
  const headers = {
    'content-type': 'application/json',
    'access-control-allow-origin': site.crossSite('/').slice(0, -1),
    'access-control-allow-credentials': 'true',
  };
  const json = (path, value) => site.crossSite(site.route(path, JSON.stringify(value), headers));
  const configURL = json('/config', {
    accounts_endpoint: '/accounts',
    id_assertion_endpoint: '/token',
    login_url: '/login',
  });
  json('/.well-known/web-identity', { provider_urls: [configURL] });
  json('/accounts', { accounts: [{ id: '1', name: 'Ann', email: 'ann@shop.test' }] });
  json('/token', { token: 'granted' });
  await driver.go(site.crossSite(site.page()));
  const ask = async () => {
    await driver.run(
      `window.outcome = navigator.credentials.get({ mediation: 'required', identity: { providers: [{ configURL: arguments[0], clientId: 'shop' }] } })
        .then(({ token }) => token, ({ name }) => name)`,
      configURL,
    );
    await poll(() => driver.get('/fedcm/getdialogtype')).toBe('AccountChooser');
  };
  await ask();
  expect((await driver.get('/fedcm/gettitle')).title).toContain('localhost');
  expect(await driver.get('/fedcm/accountlist')).toMatchObject([
    { accountId: '1', email: 'ann@shop.test', idpConfigUrl: configURL },
  ]);
  await driver.post('/fedcm/setdelayenabled', { enabled: false });
  await driver.post('/fedcm/canceldialog');
  await expectError(driver.get('/fedcm/gettitle'), 'no such alert');
  expect(await driver.run('return outcome')).toBe('NetworkError');

  await driver.post('/fedcm/resetcooldown');
  await ask();
  await expectError(driver.post('/fedcm/selectaccount', { accountIndex: 1 }), 'invalid argument');
  await driver.post('/fedcm/selectaccount', { accountIndex: 0 });
  expect(await driver.run('return outcome')).toBe('granted');

  json('/token', { error: { code: 'access_denied' } });
  await ask();
  await driver.post('/fedcm/selectaccount', { accountIndex: 0 });
  await poll(() => driver.get('/fedcm/getdialogtype')).toBe('Error');
  await driver.post('/fedcm/clickdialogbutton', { dialogButton: 'ErrorGotIt' });
  expect(await driver.run('return outcome')).toBe('IdentityCredentialError');
});

test.for([
  { type: 'accelerometer', name: 'Accelerometer', reading: { x: 1, y: 2, z: 3 }, seen: [1, 2, 3] },
  {
    type: 'absolute-orientation',
    name: 'AbsoluteOrientationSensor',
    reading: { alpha: 90, beta: 90, gamma: 0 },
    seen: [0.5, 0.5, 0.5, 0.5],
  },
])('the virtual $type gives its readings', async ({ type, name, reading, seen }, { driver, site, skip }) => {
  await driver.go(site.page());
  // The headless shell allows no sensor by itself.
  for (const sensor of ['accelerometer', 'gyroscope', 'magnetometer']) await grant(driver, sensor);
  await driver.post('/sensor', { type, maxSamplingFrequency: 20 }).catch(skipIfRefused(skip, 'sensors'));
  await driver.run(
    `window.sensor = new ${name}({ frequency: 50 }); sensor.start(); await new Promise((resolve) => (sensor.onactivate = resolve))`,
  );
  expect(await driver.get(`/sensor/${type}`)).toEqual({ requestedSamplingFrequency: 20 });
  await driver.post(`/sensor/${type}`, { reading });
  await poll(() =>
    driver.run('return (sensor.quaternion ?? [sensor.x, sensor.y, sensor.z]).map((n) => +n?.toFixed(3))'),
  ).toEqual(seen);
  await driver.delete(`/sensor/${type}`);
  await expectError(driver.get(`/sensor/${type}`), 'invalid argument', 'not being overridden');
});

test('a virtual pressure source gives its samples', async ({ driver, site }) => {
  await driver.go(site.page());
  await driver.post('/pressuresource', { type: 'cpu' });
  await driver.run(`await new PressureObserver(([{ state }]) => (window.state = state)).observe('cpu')`);
  await driver.post('/pressuresource/cpu', { sample: 'critical' });
  await poll(() => driver.run('return window.state')).toBe('critical');
  await driver.delete('/pressuresource/cpu');
  await expectError(driver.post('/pressuresource/cpu', { sample: 'fair' }), 'invalid argument', 'not being overridden');
});

test('a device is folded and unfolded', async ({ driver, site, skip }) => {
  needs(skip, 'displayFeatures', 'lastingPosture');
  await driver.go(site.page());
  const seen = () => driver.run('return [navigator.devicePosture.type, viewport.segments.length]');
  await driver.post('/deviceposture', { posture: 'folded' });
  await driver.post('/displayfeatures', { features: [{ orientation: 'vertical', offset: 100, maskLength: 10 }] });
  await poll(seen).toEqual(['folded', 2]);
  await driver.delete('/deviceposture');
  await driver.post('/displayfeatures', { features: [] });
  await poll(seen).toEqual(['continuous', 1]);
});

test('the location and the time zone are set', async ({ driver, site }) => {
  await driver.go(site.page());
  await expectError(driver.get('/location'), 'unknown error', 'must be set');
  await driver.post('/location', { location: { latitude: 1, longitude: 2 } });
  expect(await driver.get('/location')).toEqual({ latitude: 1, longitude: 2, accuracy: 100, altitude: 0 });
  const position =
    'return new Promise((resolve) => navigator.geolocation.getCurrentPosition(({ coords }) => resolve(coords.toJSON())))';
  expect(await driver.run(position)).toMatchObject({ latitude: 1, longitude: 2, accuracy: 100 });
  await driver.post('/permissions', { descriptor: { name: 'geolocation' }, state: 'denied' });
  await driver.post('/location', { location: { latitude: 3, longitude: 4 } });
  expect(await driver.run('return (await navigator.permissions.query({ name: "geolocation" })).state')).toBe('denied');
  for (const [time_zone, offset] of [
    ['Asia/Tokyo', -540],
    ['GMT-3', 180],
    ['GMT+5:30', -330],
  ]) {
    await driver.post('/time_zone', { time_zone });
    expect(await driver.run('return new Date().getTimezoneOffset()')).toBe(offset);
  }
});

test('a test report reaches the page', async ({ driver, site }) => {
  await driver.go(
    site.page('<script>report = new Promise((resolve) => new ReportingObserver(resolve).observe())</script>'),
  );
  await driver.post('/reporting/generate_test_report', { message: 'ping' });
  expect(await driver.run('return (await report)[0].toJSON()')).toMatchObject({
    type: 'test',
    body: { message: 'ping' },
  });
});

test('Global Privacy Control shows in the page and in its requests', async ({ driver, site, skip }) => {
  needs(skip, 'globalPrivacyControl');
  expect(await driver.post('/privacy', { gpc: true })).toEqual({ gpc: true });
  await driver.go(site.url('/private'));
  expect([await driver.get('/privacy'), await driver.run('return navigator.globalPrivacyControl')]).toEqual([
    { gpc: true },
    true,
  ]);
  expect((await site.request('/private')).headers['sec-gpc']).toBe('1');
  await driver.post('/privacy', { gpc: false });
});

test('a protocol handler is registered without a question', async ({ driver, site, skip }) => {
  needs(skip, 'protocolHandlers');
  await driver.go(
    site.page(`<button onclick="navigator.registerProtocolHandler('web+shop', '/handler?%s')">Register</button>`),
  );
  await driver.post('/custom-handlers/set-mode', { mode: 'autoAccept' });
  await (await driver.find('button')).click();
  await driver.go('web+shop:cart');
  expect(await driver.get('/url')).toBe(site.url('/handler?web%2Bshop%3Acart'));
});

test('a page is frozen, and works again once it is resumed', async ({ driver, site }) => {
  await driver.go(
    site.page(`<button onclick="seen.push('click')">Go</button>
    <script>seen = []; document.onfreeze = document.onresume = ({ type }) => seen.push(type)</script>`),
  );
  await driver.post('/goog/page/freeze');
  expect(await driver.run('return seen')).toEqual(['freeze']);
  await driver.post('/goog/page/resume');
  await (await driver.find('button')).click();
  expect(await driver.run('return seen')).toEqual(['freeze', 'resume', 'click']);
  expect(await driver.get('/screenshot')).toMatch(/^iVBOR/);
});

test('a full screenshot has the whole document, and a heap snapshot its objects', async ({ driver, site }) => {
  await driver.go(
    site.page('<body style="margin: 0; width: 2000px; height: 3000px"><script>kept = new (class Basket {})()</script>'),
  );
  const png = Buffer.from(await driver.get('/screenshot/full'), 'base64');
  expect([png.readUInt32BE(16), png.readUInt32BE(20)]).toEqual([2000, 3000]);
  expect(JSON.parse(await driver.get('/chromium/heap_snapshot')).strings).toContain('Basket');
});

test('what is left of the wire protocol: click, alert and is_loading', async ({ driver, site }) => {
  await driver.go(
    site.page('<script>onmousedown = ({ button }) => (document.title = button); onclick = () => alert()</script>'),
  );
  await driver.post('/click', { button: 1 });
  expect([await driver.get('/title'), await driver.get('/alert'), await driver.get('/is_loading')]).toEqual([
    '1',
    false,
    false,
  ]);
  await driver.post('/click');
  expect(await driver.get('/alert')).toBe(true);
  await driver.post('/alert/accept');
  await driver.run('document.open(); document.write("more to come")');
  expect(await driver.get('/is_loading')).toBe(true);
  expect(await driver.get('/application_cache/status')).toMatchObject({ ready: true });
});

test('Cast without a receiver lists none and cannot start', async ({ driver, skip }) => {
  needs(skip, 'cast');
  expect([await driver.get('/goog/cast/get_sinks'), await driver.get('/goog/cast/get_issue_message')]).toEqual([
    [],
    '',
  ]);
  await expectError(
    driver.post('/goog/cast/start_tab_mirroring', { sinkName: 'TV' }),
    'unknown error',
    'Sink not found',
  );
});

test.for([
  ['/sensor', { type: 'proximity' }, 'type'],
  ['/sensor', { type: 'gravity', minSamplingFrequency: 5, maxSamplingFrequency: 1 }, 'minimum frequency'],
  ['/sensor/gravity', { reading: { x: 1 } }, 'reading.y'],
  ['/time_zone', { time_zone: 'Nowhere/Else' }, 'Nowhere/Else'],
  ['/location', { location: { latitude: 91, longitude: 0 } }, 'latitude'],
  ['/secure-payment-confirmation/set-mode', { mode: 'always' }, 'mode'],
  ['/protected_audience/set_k_anonymity', { owner: 'https://shop.test' }, 'name'],
  ['/webauthn/authenticator/x/credentials/a+b/props', {}, 'base64url'],
  ['/goog/cdp/execute', { cmd: 'Page.navigate', params: {} }, 'Page.navigate'],
])('%s refuses %j', ([path, body, cause], { sharedDriver }) =>
  expectError(sharedDriver.post(path, body), 'invalid argument', cause),
);
