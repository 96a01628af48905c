import { randomUUID } from 'node:crypto';
import type { NetworkConditions } from '../../../bidi/schemas/network.ts';
import { CdpError } from '../../../cdp/errors.ts';
import { RealmGoneError } from '../../model/gone.ts';
import { callForObject, callInPage, ObjectRef, PageError } from '../../model/page-function.ts';
import { type Realm, UTILITY_WORLD } from '../../model/realm.ts';
import { ALL_TARGETS, scopedSetting } from '../../model/settings.ts';
import type { Target } from '../../model/target.ts';
import { closeTransports, failSockets, makeFileInput, prototypeOf } from './conditions.page.ts';

const UNLIMITED = -1;

/**
 * https://w3c.github.io/webdriver-bidi/#apply-network-conditions
 * Offline, Chromium leaves connections open and silent. So we find them in the heap, and end them ourselves.
 */
function failConnections(realm: Realm): Promise<unknown> {
  const { target } = realm;
  return realm.objects.use((group) => {
    const instancesOf = async (name: Parameters<typeof prototypeOf>[0]): Promise<ObjectRef | undefined> => {
      const prototype = await callForObject(realm, group, prototypeOf, name);
      if (!prototype) return undefined;
      const query = { prototypeObjectId: prototype.objectId, objectGroup: group.name };
      return new ObjectRef((await target.send('Runtime.queryObjects', query)).objects.objectId!);
    };
    return Promise.all([
      instancesOf('WebTransport').then((transports) => transports && callInPage(realm, closeTransports, transports)),
      instancesOf('WebSocket').then(async (sockets) => {
        if (!sockets) return;
        const input = await callForObject(realm, group, makeFileInput, sockets);
        if (input)
          await target.send('DOM.setFileInputFiles', { objectId: input.objectId, files: [`/${randomUUID()}`] });
        await callInPage(realm, failSockets, sockets, input);
      }),
    ]);
  });
}

function ignoreGoneRealm(error: unknown): void {
  if (!(error instanceof RealmGoneError || error instanceof CdpError || error instanceof PageError)) throw error;
}

function cdpConditions(conditions: NetworkConditions | undefined) {
  const {
    latency = 0,
    download = UNLIMITED,
    upload = UNLIMITED,
  } = conditions?.type === 'mapper:throttled' ? conditions : {};
  return { offline: conditions?.type === 'offline', latency, downloadThroughput: download, uploadThroughput: upload };
}

function apply(target: Target, conditions: NetworkConditions | undefined): Promise<unknown> {
  const state = cdpConditions(conditions);
  // A dedicated worker shares the conditions of its frame.
  const calls =
    target.kind === 'worker'
      ? []
      : [
          target.send('Network.emulateNetworkConditionsByRule', {
            offline: state.offline,
            matchedNetworkConditions: conditions ? [{ urlPattern: '', ...state }] : [],
          }),
          target.send('Network.overrideNetworkState', state),
        ];
  const realms = state.offline ? [...target.realms.values()].filter(({ sandbox }) => sandbox !== UTILITY_WORLD) : [];
  return Promise.all([...calls, ...realms.map((realm) => failConnections(realm).catch(ignoreGoneRealm))]);
}

/** https://w3c.github.io/webdriver-bidi/#command-emulation-setNetworkConditions */
export const networkConditions = scopedSetting<NetworkConditions>({ targets: ALL_TARGETS, apply });
