// The endpoints beyond WebDriver. Cast is left out, as looking for receivers would leave loopback.

const NUMBERS = [0, 1, 1, 2.5, 45];

/** Each gives a command's method, path and body. */
const COMMANDS = [
  ({ pick }) => ['POST', '/time_zone', { time_zone: pick(['Asia/Tokyo', 'UTC', 'GMT+3', 1]) }],
  ({ pick }) => [
    'POST',
    '/location',
    { location: { latitude: pick(NUMBERS), longitude: pick([...NUMBERS, '1']), accuracy: pick([undefined, 5]) } },
  ],
  ({ pick }) => ['POST', '/deviceposture', { posture: pick(['folded', 'continuous', 'bent']) }],
  () => ['DELETE', '/deviceposture'],
  ({ pick }) => [
    'POST',
    '/sensor',
    { type: pick(['gravity', 'ambient-light', 'nose']), connected: pick([undefined, true, false]) },
  ],
  ({ pick }) => [
    'POST',
    `/sensor/${pick(['gravity', 'ambient-light'])}`,
    { reading: pick([{ x: 1, y: 2, z: 3 }, { illuminance: 4 }, {}]) },
  ],
  ({ pick }) => [pick(['GET', 'DELETE']), `/sensor/${pick(['gravity', 'ambient-light', 'nose'])}`],
  ({ pick }) => ['POST', '/pressuresource', { type: pick(['cpu', 'cpu', 'gpu']), supported: pick([undefined, false]) }],
  ({ pick }) => ['POST', '/pressuresource/cpu', { sample: pick(['fair', 'critical', 'high']) }],
  () => ['DELETE', '/pressuresource/cpu'],
  ({ pick }) => ['POST', '/reporting/generate_test_report', { message: pick(['ping', undefined]) }],
  ({ pick }) => ['POST', '/secure-payment-confirmation/set-mode', { mode: pick(['none', 'autoAccept', 'always']) }],
  ({ pick }) => ['POST', '/custom-handlers/set-mode', { mode: pick(['none', 'autoReject', 'always']) }],
  ({ pick }) => [
    'POST',
    '/permissions',
    {
      descriptor: { name: pick(['midi', 'midi', 'flying']) },
      state: pick(['granted', 'denied', 'prompt', 'maybe']),
    },
  ],
  ({ pick }) => ['GET', pick(['/is_loading', '/alert', '/se/log/types'])],
  ({ pick }) => ['POST', '/se/log', { type: pick(['performance', 'none']) }],
  ({ pick }) => [
    'POST',
    '/goog/cdp/execute',
    pick([
      { cmd: 'Runtime.evaluate', params: { expression: '1' } },
      { cmd: 'No.such', params: {} },
      { cmd: 'Runtime.evaluate', params: {} },
    ]),
  ],
];

const CONDITIONS = [
  ...['GPRS', 'Regular 2G', 'Good 3G', 'DSL', 'WiFi', '6G'].map((network_name) => ({ network_name })),
  ...[
    { latency: 5, throughput: 1e6 },
    { offline: true, latency: 0, download_throughput: 1e3, upload_throughput: 2e3 },
  ].map((network_conditions) => ({ network_conditions })),
];

const PAGE_STATE = `return [/GMT\\S+/.exec(Date())[0], navigator.devicePosture.type,
  (await navigator.permissions.query({ name: 'midi' })).state]`;

const LOGGED = ['"text"', '"say \\"é\\""', '"a<b"', '1.5', 'true', 'null', 'undefined', 'NaN'];

const statement = ({ pick, list }) =>
  pick([
    `console.${pick(['log', 'info', 'warn', 'error', 'debug', 'trace'])}(${list(1, 3, () => pick(LOGGED)).join()})`,
    `console.${pick(['log', 'error'])}(${pick(LOGGED)})`,
    pick(['null.x', 'throw new RangeError("far")', 'throw "text"', 'console.assert(false, "no")', '1 +']),
  ]);

export default {
  'browser log': {
    readOnly: true,
    capabilities: { 'goog:loggingPrefs': { browser: 'ALL' } },
    async run(t) {
      t.site.route('/missing.png', (_request, response) => response.writeHead(404).end());
      for (let count = 0; count < 8; count++) {
        const html = t.random.chance(0.1) ? '<img src=/missing.png>' : `<script>${statement(t.random)}</script>`;
        await t.setUp('POST', '/se/log', { type: 'browser' });
        await t.open(`<!doctype html><link rel=icon href=data:,>${html}`);
        const entries = await t.setUp('POST', '/se/log', { type: 'browser' });
        t.record(
          `the log of ${html}`,
          entries.map((entry) => ({ ...entry, timestamp: typeof entry.timestamp })),
        );
      }
    },
  },

  'extra routes': {
    readOnly: true,
    // The settings outlive the visit, so no other scenario may share the session.
    capabilities: { 'se:name': 'extra routes' },
    async run(t) {
      const { random } = t;
      await t.open('<!doctype html>');
      await t.post('/time_zone', { time_zone: 'Nowhere' });
      await t.post('/time_zone', { time_zone: 'UTC' });
      for (let count = 0; count < 30; count++) await t.command(...random.pick(COMMANDS)(random));
      await t.script(PAGE_STATE);

      await t.post('/chromium/network_conditions', random.pick(CONDITIONS));
      await t.get('/chromium/network_conditions');
      await t.script('return fetch("/").then(() => "reached", () => "cut off")');
      await t.delete('/chromium/network_conditions');

      const options = {
        protocol: random.pick(['ctap2', 'ctap1/u2f', 'ctap2_1']),
        transport: random.pick(['usb', 'nfc']),
      };
      const id = await t.post('/webauthn/authenticator', options, (value) => typeof value);
      const ask = async (method, path, body) => {
        const { value, error } = await t.server.send(
          method,
          `${t.session.path}/webauthn/authenticator/${id}${path}`,
          body,
        );
        t.record(`${method} the authenticator's ${path}`, error ? { error } : value);
      };
      await ask('POST', '/uv', { isUserVerified: random.pick([true, 'yes']) });
      await ask('DELETE', `/credentials${random.pick(['', '/AAAA'])}`);
      await ask('GET', '/credentials');
      await ask('DELETE', '');
      await ask('GET', '/credentials');
    },
  },
};
