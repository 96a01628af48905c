import type { z } from 'zod';
import * as schemas from '../../../bidi/schemas/bluetooth.ts';
import type { CdpSession } from '../../../cdp/session.ts';
import { command, type Module } from '../../command.ts';
import type { Attribute } from './attribute.ts';
import { devicePrompts, handleRequestDevicePrompt, watchDevicePrompts } from './prompts.ts';
import { Simulation } from './simulation.ts';

/** The Bluetooth error "remote device terminated connection due to power off". */
const POWERED_OFF = 0x15;

const toBase64 = (bytes: number[] = []): string => Buffer.from(bytes).toString('base64');

/** A command on the simulated adapter of `params.context`. */
const onAdapter = <Params extends { context: string }>(
  schema: z.ZodType<Params>,
  run: (adapter: Attribute, params: Params, cdp: CdpSession, simulation: Simulation) => Promise<unknown>,
) =>
  command(schema, (session, params) => {
    const [tab, simulation] = [session.getTopLevel(params.context), session.state(Simulation)];
    return simulation.inTurn(() => run(simulation.adapterOf(tab), params, session.cdp, simulation));
  });

function answerConnection(cdp: CdpSession, device: Attribute, code: number): Promise<void> {
  device.take('connection');
  return cdp.send('BluetoothEmulation.simulateGATTOperationResponse', { address: device.id, type: 'connection', code });
}

/** Chromium wants data with a successful read, and with nothing else. */
const responseOf = <Type extends string>({ type, code, data }: { type: Type; code: number; data?: number[] }) => ({
  type,
  code,
  data: type === 'read' && code === 0 ? toBase64(data) : undefined,
});

/** https://webbluetoothcg.github.io/web-bluetooth/#bidi-commands */
export const bluetoothModule = {
  effects: [devicePrompts],

  commands: {
    'bluetooth.handleRequestDevicePrompt': command(schemas.HandleRequestDevicePrompt, handleRequestDevicePrompt),

    'bluetooth.simulateAdapter': command(schemas.SimulateAdapter, (session, params) => {
      const [tab, simulation] = [session.getTopLevel(params.context), session.state(Simulation)];
      return simulation.inTurn(() => simulation.simulateAdapter(tab, params));
    }),

    'bluetooth.disableSimulation': command(schemas.DisableSimulation, (session, { context }) => {
      const [tab, simulation] = [session.getTopLevel(context), session.state(Simulation)];
      return simulation.inTurn(() => simulation.disable(tab));
    }),

    'bluetooth.simulatePreconnectedPeripheral': onAdapter(
      schemas.SimulatePreconnectedPeripheral,
      (adapter, params, cdp, { deviceNames }) => {
        const { address, name, manufacturerData, knownServiceUuids } = params;
        const create = async (): Promise<string> => {
          deviceNames.set(address, name);
          await cdp.send('BluetoothEmulation.simulatePreconnectedPeripheral', {
            address,
            name,
            manufacturerData,
            knownServiceUuids,
          });
          return address;
        };
        return adapter.add(address, create, 'invalid argument');
      },
    ),

    'bluetooth.simulateAdvertisement': onAdapter(
      schemas.SimulateAdvertisement,
      async (adapter, { scanEntry }, cdp, { deviceNames }) => {
        const { deviceAddress, rssi, scanRecord: given } = scanEntry;
        if (given.name !== undefined) deviceNames.set(deviceAddress, given.name);
        // CDP calls these optional, but without them the browser never answers.
        const scanRecord = { uuids: [], appearance: 0, txPower: 0, manufacturerData: [], ...given };
        await cdp.send('BluetoothEmulation.simulateAdvertisement', {
          entry: { deviceAddress, rssi: Math.round(rssi), scanRecord },
        });
        if (!adapter.children.has(deviceAddress))
          await adapter.add(deviceAddress, () => Promise.resolve(deviceAddress));
      },
    ),

    'bluetooth.simulateGattConnectionResponse': onAdapter(
      schemas.SimulateGattConnectionResponse,
      (adapter, { address, code }, cdp) => answerConnection(cdp, adapter.child(address), code),
    ),

    'bluetooth.simulateGattDisconnection': onAdapter(schemas.SimulateGattDisconnection, (adapter, { address }, cdp) => {
      const device = adapter.child(address);
      return device.expects('connection')
        ? answerConnection(cdp, device, POWERED_OFF)
        : cdp.send('BluetoothEmulation.simulateGATTDisconnection', { address });
    }),

    'bluetooth.simulateService': onAdapter(schemas.SimulateService, (adapter, { address, uuid, type }, cdp) => {
      const device = adapter.child(address);
      return type === 'add'
        ? device.add(
            uuid,
            async () => (await cdp.send('BluetoothEmulation.addService', { address, serviceUuid: uuid })).serviceId,
          )
        : device.remove(uuid, (serviceId) => cdp.send('BluetoothEmulation.removeService', { serviceId }));
    }),

    'bluetooth.simulateCharacteristic': onAdapter(schemas.SimulateCharacteristic, (adapter, params, cdp) => {
      const { characteristicUuid, characteristicProperties: properties } = params;
      const service = adapter.child(params.address).child(params.serviceUuid);
      if (!properties) {
        return service.remove(characteristicUuid, (characteristicId) =>
          cdp.send('BluetoothEmulation.removeCharacteristic', { characteristicId }),
        );
      }
      return service.add(characteristicUuid, async () => {
        const added = await cdp.send('BluetoothEmulation.addCharacteristic', {
          serviceId: service.id,
          characteristicUuid,
          properties,
        });
        return added.characteristicId;
      });
    }),

    'bluetooth.simulateCharacteristicResponse': onAdapter(
      schemas.SimulateCharacteristicResponse,
      (adapter, params, cdp) => {
        const service = adapter.child(params.address).child(params.serviceUuid);
        const characteristic = service.child(params.characteristicUuid, 'invalid element state');
        characteristic.take(params.type);
        return cdp.send('BluetoothEmulation.simulateCharacteristicOperationResponse', {
          characteristicId: characteristic.id,
          ...responseOf(params),
        });
      },
    ),

    'bluetooth.simulateDescriptor': onAdapter(schemas.SimulateDescriptor, (adapter, params, cdp) => {
      const { descriptorUuid } = params;
      const characteristic = adapter.child(params.address).child(params.serviceUuid).child(params.characteristicUuid);
      if (params.type === 'remove') {
        return characteristic.remove(descriptorUuid, (descriptorId) =>
          cdp.send('BluetoothEmulation.removeDescriptor', { descriptorId }),
        );
      }
      return characteristic.add(descriptorUuid, async () => {
        const added = await cdp.send('BluetoothEmulation.addDescriptor', {
          characteristicId: characteristic.id,
          descriptorUuid,
        });
        return added.descriptorId;
      });
    }),

    'bluetooth.simulateDescriptorResponse': onAdapter(schemas.SimulateDescriptorResponse, (adapter, params, cdp) => {
      const descriptor = adapter
        .child(params.address)
        .child(params.serviceUuid)
        .child(params.characteristicUuid, 'invalid element state')
        .child(params.descriptorUuid, 'invalid element state');
      descriptor.take(params.type);
      return cdp.send('BluetoothEmulation.simulateDescriptorOperationResponse', {
        descriptorId: descriptor.id,
        ...responseOf(params),
      });
    }),
  },

  start(session) {
    session.hooks.on('targetAttached', watchDevicePrompts);
  },
} satisfies Module;
