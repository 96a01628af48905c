import type { Bluetooth } from 'webdriver-bidi-protocol';
import { invalidArgument, unsupportedOperation } from '../../../bidi/errors.ts';
import { Queue } from '../../../common/queue.ts';
import type { Navigable, Session } from '../../model/objects.ts';
import { Attribute } from './attribute.ts';

const toBytes = (base64: string | undefined): number[] | undefined =>
  base64 === undefined ? undefined : [...Buffer.from(base64, 'base64')];

/** Chromium has one simulated adapter for all its tabs, and its events name none. So one tab at a time owns it. */
export class Simulation {
  /** By address. Chromium's prompt gives a simulated device no name. */
  readonly deviceNames = new Map<string, string>();
  readonly #session: Session;
  #current: { tab: Navigable; adapter: Attribute; disown: () => void } | undefined;
  readonly #commands = new Queue();

  constructor(session: Session) {
    this.#session = session;
    const { cdp, events } = session;

    cdp.on('BluetoothEmulation.gattOperationReceived', ({ address, type }) => {
      if (!this.#current) return;
      const { tab, adapter } = this.#current;
      // The spec has no step for discovery: the services are simply there.
      if (type === 'discovery')
        return cdp.post('BluetoothEmulation.simulateGATTOperationResponse', { address, type, code: 0 });
      adapter.children.get(address)?.expect(type);
      events.emit('bluetooth.gattConnectionAttempted', tab, () => ({ context: tab.id, address }));
    });

    cdp.on('BluetoothEmulation.characteristicOperationReceived', ({ characteristicId, type, writeType, data }) => {
      const writing = writeType === 'write-without-response' ? writeType : 'write-with-response';
      this.#announce('bluetooth.characteristicEventGenerated', this.#current?.adapter.find(characteristicId, 3), type, {
        type: type === 'write' ? writing : type,
        data: toBytes(data),
      });
    });

    cdp.on('BluetoothEmulation.descriptorOperationReceived', ({ descriptorId, type, data }) =>
      this.#announce('bluetooth.descriptorEventGenerated', this.#current?.adapter.find(descriptorId, 4), type, {
        type,
        data: toBytes(data),
      }),
    );
  }

  /** Commands take turns, so that one which is sent right behind another finds what that one adds. */
  async inTurn(work: () => Promise<unknown>): Promise<void> {
    await this.#commands.run(this.#session.lifetime, work);
  }

  adapterOf(navigable: Navigable): Attribute {
    if (this.#current?.tab !== navigable) throw invalidArgument(`The context ${navigable.id} has no simulated adapter`);
    return this.#current.adapter;
  }

  async simulateAdapter(tab: Navigable, { state, leSupported }: Bluetooth.SimulateAdapterParameters): Promise<void> {
    const { cdp, browser } = this.#session;
    browser.abilities.require('bluetooth');
    if (this.#current) {
      const owner = this.#current.tab;
      if (owner !== tab) {
        throw unsupportedOperation(
          `Chromium simulates one adapter at a time; disable the one of the context ${owner.id}`,
        );
      }
      if (leSupported !== undefined) throw invalidArgument('leSupported cannot be given for an adapter that exists');
      return cdp.send('BluetoothEmulation.setSimulatedCentralState', { state });
    }
    await cdp.send('BluetoothEmulation.enable', { state, leSupported: leSupported ?? true });
    const disown = tab.lifetime.own(() => void this.inTurn(() => this.disable(tab)).catch(this.#session.reportError));
    this.#current = { tab, adapter: new Attribute(), disown };
  }

  async disable(tab: Navigable): Promise<void> {
    if (this.#current?.tab !== tab) return;
    this.#current.disown();
    this.#current = undefined;
    this.deviceNames.clear();
    await this.#session.cdp.send('BluetoothEmulation.disable');
  }

  #announce(
    name: `bluetooth.${'characteristic' | 'descriptor'}EventGenerated`,
    attribute: Attribute | undefined,
    operation: string,
    details: object,
  ): void {
    if (!attribute || !this.#current) return;
    const { tab } = this.#current;
    const [address, serviceUuid, characteristicUuid, descriptorUuid] = attribute.path;
    attribute.expect(operation);
    this.#session.events.emit(name, tab, () => ({
      context: tab.id,
      address,
      serviceUuid,
      characteristicUuid,
      descriptorUuid,
      ...details,
    }));
  }
}
