import { needs } from '../support/abilities.ts';
import { createTest, expect, expectError } from '../support/fixtures.ts';

const address = '09:09:09:09:09:09';
const [serviceUuid, characteristicUuid, descriptorUuid] = ['180d', '2a21', '2901'].map(
  (id) => `0000${id}-0000-1000-8000-00805f9b34fb`,
);
const peripheral = {
  address,
  name: 'Heart',
  manufacturerData: [{ key: 17, data: 'AP8=' }],
  knownServiceUuids: [serviceUuid],
};

const test = createTest({
  capabilities: { 'mapper:ownBrowser': true },
  args: ['--browser-arg=--enable-features=WebBluetooth'],
}).extend<any>({
  /** A page with a powered adapter. `run` gives a script's result, or the name of its error. */
  page: async ({ client, tab, site, skip }, use) => {
    needs(skip, 'bluetooth');
    await client.subscribe('bluetooth');
    await client.navigate(tab, site.page());
    const send = (name, params = {}) => client.send(`bluetooth.${name}`, { context: tab, ...params });
    const run = async (script) => {
      // A request for a device can reach the browser before the news of an activation in the same script does.
      await client.evaluate(tab, '0', { userActivation: true });
      return client.evaluate(tab, `(async () => ${script})().catch((error) => error.name)`);
    };
    /** Runs `script` until it causes `event`. `result` is its outcome. */
    const cause = async (script, event, matches?) => {
      client.clear();
      const result = run(script);
      return { result, event: await client.event(`bluetooth.${event}`, matches) };
    };
    const choose = () =>
      cause(
        `(self.device = await navigator.bluetooth.requestDevice({ filters: [{ services: ['${serviceUuid}'] }] })).name`,
        'requestDevicePromptUpdated',
        ({ devices }) => devices.length > 0,
      );
    const pair = async () => {
      await send('simulatePreconnectedPeripheral', peripheral);
      const { result, event } = await choose();
      await send('handleRequestDevicePrompt', { prompt: event.prompt, accept: true, device: event.devices[0].id });
      expect(await result).toBe('Heart');
    };
    const connect = () => cause('(await device.gatt.connect()).connected', 'gattConnectionAttempted');
    await send('simulateAdapter', { state: 'powered-on' });
    await use({ send, run, cause, choose, pair, connect });
  },
});

test('one tab at a time has the adapter, until it disables it or closes', async ({
  client,
  tab,
  page: { send, run },
}) => {
  expect(await run('navigator.bluetooth.getAvailability()')).toBe(true);
  await send('simulateAdapter', { state: 'absent' });
  expect(await run('navigator.bluetooth.getAvailability()')).toBe(false);
  await expectError(send('simulateAdapter', { state: 'absent', leSupported: true }), 'invalid argument', 'leSupported');

  const context = await client.createTab();
  await expectError(send('simulateAdapter', { context, state: 'absent' }), 'unsupported operation', tab);
  await send('disableSimulation');
  await expectError(send('simulatePreconnectedPeripheral', peripheral), 'invalid argument', 'no simulated adapter');
  await send('simulateAdapter', { context, state: 'absent' });
  await client.send('browsingContext.close', { context });
  await send('simulateAdapter', { state: 'powered-on' });
  expect(await run('navigator.bluetooth.getAvailability()')).toBe(true);
});

test('an advertised device is offered in the prompt, which can be dismissed', async ({
  client,
  tab,
  page: { send, choose },
}) => {
  const choosing = choose();
  await client.event('bluetooth.requestDevicePromptUpdated');
  const scanRecord = { name: 'Beacon', uuids: [serviceUuid] };
  await send('simulateAdvertisement', { scanEntry: { deviceAddress: address, rssi: -10, scanRecord } });
  const { result, event } = await choosing;
  expect(event).toEqual({ context: tab, prompt: expect.any(String), devices: [{ id: address, name: 'Beacon' }] });
  const { prompt } = event;
  await expectError(send('handleRequestDevicePrompt', { prompt, accept: true, device: 'other' }), 'no such device');
  await send('handleRequestDevicePrompt', { prompt, accept: false });
  expect(await result).toBe('NotFoundError');
  await expectError(send('handleRequestDevicePrompt', { prompt, accept: false }), 'no such prompt');
});

test('a connection is refused, cut short, made and dropped', async ({ tab, page: { send, run, pair, connect } }) => {
  await pair();
  await expectError(send('simulatePreconnectedPeripheral', peripheral), 'invalid argument', 'exists');
  await expectError(send('simulateGattConnectionResponse', { address, code: 0 }), 'invalid element state');
  for (const [command, code, outcome] of [
    ['simulateGattConnectionResponse', 8, 'NetworkError'],
    ['simulateGattDisconnection', undefined, 'NetworkError'],
    ['simulateGattConnectionResponse', 0, true],
  ]) {
    const { result, event } = await connect();
    expect(event).toEqual({ context: tab, address });
    await send(command, { address, code });
    expect(await result).toBe(outcome);
  }
  await run('void (self.dropped = new Promise((resolve) => (device.ongattserverdisconnected = resolve)))');
  await send('simulateGattDisconnection', { address });
  expect(await run('dropped.then(() => device.gatt.connected)')).toBe(false);
});

test('services, characteristics and descriptors are added, used and removed', async ({
  tab,
  page: { send, run, cause, pair, connect },
}) => {
  await pair();
  const service = { address, uuid: serviceUuid };
  const characteristic = { address, serviceUuid, characteristicUuid };
  const descriptor = { ...characteristic, descriptorUuid };
  const characteristicProperties = { read: true, write: true, writeWithoutResponse: true, notify: true };
  await Promise.all([
    send('simulateService', { ...service, type: 'add' }),
    send('simulateCharacteristic', { ...characteristic, characteristicProperties, type: 'add' }),
    send('simulateDescriptor', { ...descriptor, type: 'add' }),
    send('simulateDescriptor', { ...descriptor, descriptorUuid: descriptorUuid.replace('2901', '2902'), type: 'add' }),
  ]);
  await expectError(send('simulateService', { ...service, type: 'add' }), 'invalid element state');
  const connecting = await connect();
  await send('simulateGattConnectionResponse', { address, code: 0 });
  await connecting.result;
  const getService = `(self.service = await device.gatt.getPrimaryService('${serviceUuid}')).uuid`;
  const getCharacteristic = `(self.characteristic = await service.getCharacteristic('${characteristicUuid}')).uuid`;
  const getDescriptor = `(self.descriptor = await characteristic.getDescriptor('${descriptorUuid}')).uuid`;
  expect(await run(`[${getService}, ${getCharacteristic}, ${getDescriptor}]`)).toEqual([
    serviceUuid,
    characteristicUuid,
    descriptorUuid,
  ]);

  const read = (name) => `[...new Uint8Array((await ${name}.readValue()).buffer)]`;
  const bytes = 'new Uint8Array([3, 255])';
  const written = { data: [3, 255] };
  for (const [script, seen, response, outcome] of [
    [read('characteristic'), { type: 'read' }, { type: 'read', data: [1, 2] }, [1, 2]],
    [read('characteristic'), { type: 'read' }, { type: 'read', code: 1 }, 'NotSupportedError'],
    [`characteristic.writeValueWithResponse(${bytes})`, { type: 'write-with-response', ...written }, { type: 'write' }],
    [
      `characteristic.writeValueWithoutResponse(${bytes})`,
      { type: 'write-without-response', ...written },
      { type: 'write' },
    ],
    [
      'void (await characteristic.startNotifications())',
      { type: 'subscribe-to-notifications' },
      { type: 'subscribe-to-notifications' },
    ],
    [
      'void (await characteristic.stopNotifications())',
      { type: 'unsubscribe-from-notifications' },
      { type: 'unsubscribe-from-notifications' },
    ],
    [read('descriptor'), { type: 'read' }, { type: 'read', data: [7] }, [7]],
    [`descriptor.writeValue(${bytes})`, { type: 'write', ...written }, { type: 'write' }],
  ] as const) {
    const [kind, attribute] = script.includes('descriptor')
      ? ['Descriptor', descriptor]
      : ['Characteristic', characteristic];
    const respond = () => send(`simulate${kind}Response`, { ...attribute, code: 0, ...response });
    const { result, event } = await cause(script, `${kind.toLowerCase()}EventGenerated`);
    expect(event).toEqual({ context: tab, ...attribute, ...seen });
    await respond();
    expect(await result).toEqual(outcome);
    await expectError(respond(), 'invalid element state');
  }

  for (const [command, attribute, get] of [
    ['simulateDescriptor', descriptor, getDescriptor],
    ['simulateCharacteristic', characteristic, getCharacteristic],
    ['simulateService', service, getService],
  ] as const) {
    await send(command, { ...attribute, type: 'remove' });
    expect(await run(get)).toBe('NotFoundError');
    await expectError(send(command, { ...attribute, type: 'remove' }), 'invalid element state');
  }
});
