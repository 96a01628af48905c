import { z } from 'zod';
import { JsUint } from './common.ts';

const context = z.string();
const Uuid = z.string().regex(/^([\da-f]{4}){1,2}$|^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, 'a UUID');
const ManufacturerData = z.array(z.object({ key: JsUint.max(0xffff), data: z.string() }));
const change = z.enum(['add', 'remove']);
const response = { code: JsUint, data: z.array(JsUint.max(255)).optional() };

const device = { context, address: z.string() };
const characteristic = { ...device, serviceUuid: Uuid, characteristicUuid: Uuid };
const descriptor = { ...characteristic, descriptorUuid: Uuid };

export const HandleRequestDevicePrompt = z.discriminatedUnion('accept', [
  z.object({ context, prompt: z.string(), accept: z.literal(true), device: z.string() }),
  z.object({ context, prompt: z.string(), accept: z.literal(false) }),
]);

export const SimulateAdapter = z.object({
  context,
  leSupported: z.boolean().optional(),
  state: z.enum(['absent', 'powered-off', 'powered-on']),
});

export const DisableSimulation = z.object({ context });

export const SimulatePreconnectedPeripheral = z.object({
  ...device,
  name: z.string(),
  manufacturerData: ManufacturerData,
  knownServiceUuids: z.array(Uuid),
});

export const SimulateAdvertisement = z.object({
  context,
  scanEntry: z.object({
    deviceAddress: z.string(),
    rssi: z.number(),
    scanRecord: z.object({
      name: z.string().optional(),
      uuids: z.array(Uuid).optional(),
      appearance: z.number().optional(),
      // Only the spec's example has it.
      txPower: z.int().optional(),
      manufacturerData: ManufacturerData.optional(),
    }),
  }),
});

export const SimulateGattConnectionResponse = z.object({ ...device, code: JsUint });

export const SimulateGattDisconnection = z.object(device);

export const SimulateService = z.object({ ...device, uuid: Uuid, type: change });

const flag = z.boolean().optional();

export const SimulateCharacteristic = z
  .object({
    ...characteristic,
    characteristicProperties: z
      .object({
        broadcast: flag,
        read: flag,
        writeWithoutResponse: flag,
        write: flag,
        notify: flag,
        indicate: flag,
        authenticatedSignedWrites: flag,
        extendedProperties: flag,
      })
      .optional(),
    type: change,
  })
  .refine(
    ({ type, characteristicProperties }) => (type === 'add') === (characteristicProperties !== undefined),
    'characteristicProperties with the type "add", and only with it',
  );

export const SimulateCharacteristicResponse = z.object({
  ...characteristic,
  type: z.enum(['read', 'write', 'subscribe-to-notifications', 'unsubscribe-from-notifications']),
  ...response,
});

export const SimulateDescriptor = z.object({ ...descriptor, type: change });

export const SimulateDescriptorResponse = z.object({ ...descriptor, type: z.enum(['read', 'write']), ...response });
