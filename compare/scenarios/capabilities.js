// New Session, and what its capabilities change.

/** Values that a capability must not have. No browser starts for them. */
const WRONG = {
  acceptInsecureCerts: ['true', 1, []],
  browserName: [1, [], 'firefox'],
  browserVersion: [1, {}],
  platformName: [1, 'amiga'],
  pageLoadStrategy: ['', 'EAGER', 1],
  proxy: [1, {}, { proxyType: 'other' }, { proxyType: 'pac' }, { proxyType: 'manual', socksProxy: 'localhost:1' }],
  strictFileInteractability: ['false', 0],
  timeouts: [1, { other: 1 }, { implicit: -1 }, { script: '1' }, { pageLoad: 1.5 }],
  unhandledPromptBehavior: ['', 'ACCEPT', 1, { alert: 'other' }],
  webSocketUrl: ['true', 1],
  unprefixed: [1],
};

const RIGHT = {
  acceptInsecureCerts: [true, false, null],
  platformName: ['linux', null],
  pageLoadStrategy: ['none', 'eager', 'normal', null],
  proxy: [{ proxyType: 'direct' }, null],
  strictFileInteractability: [true, false],
  timeouts: [{}, { implicit: 7 }, { script: null, pageLoad: 9000 }],
  unhandledPromptBehavior: ['accept', 'dismiss', 'accept and notify', 'dismiss and notify', 'ignore'],
};

export default {
  'wrong capabilities': {
    readOnly: true,
    async run(t) {
      for (const [name, values] of t.random.some(Object.entries(WRONG), 4)) {
        const capabilities = { [name]: t.random.pick(values) };
        const { value, error, message } = await t.server.newSession(capabilities);
        t.record(`New Session ${JSON.stringify(capabilities)}`, { error }, message);
        if (value) await t.server.send('DELETE', `/session/${value.sessionId}`);
      }
    },
  },

  capabilities: {
    readOnly: true,
    async run(t) {
      const { random } = t;
      const entries = random.some(Object.entries(RIGHT), 5).map(([name, values]) => [name, random.pick(values)]);
      const asked = JSON.stringify(Object.fromEntries(entries));
      const { value, message } = await t.server.newSession(Object.fromEntries(entries));
      if (!value) throw new Error(`${asked}: ${message}`);
      t.session = { path: `/session/${value.sessionId}` };
      try {
        for (const name of [...Object.keys(RIGHT), 'browserVersion', 'setWindowRect']) {
          t.record(`${name} in the reply to ${asked}`, value.capabilities[name]);
        }
        await t.get('/timeouts');
        await t.script('window.answer = confirm("sure?")');
        await t.get('/title');
        await t.post('/alert/accept');
        await t.script('return answer');
      } finally {
        await t.setUp('DELETE', '');
      }
    },
  },
};
