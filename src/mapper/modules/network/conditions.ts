import { randomUUID } from 'node:crypto';
import type { NetworkConditions } from '../../../bidi/schemas/network.ts';
import { CdpError } from '../../../cdp/errors.ts';
import { ignoreGone, RealmGoneError } from '../../model/gone.ts';
import type { Realm, Session, Target } from '../../model/objects.ts';
import { callForObject, callInPage, ObjectRef, PageError } from '../../model/page-function.ts';
import { UTILITY_WORLD } from '../../model/realm.ts';
import { ALL_TARGETS, scopedSetting } from '../../model/settings.ts';
import { closeTransports, failSockets, makeFileInput, openSockets, prototypeOf } from './conditions.page.ts';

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
      instancesOf('EventTarget').then(async (targets) => {
        const sockets = targets && (await callForObject(realm, group, openSockets, targets));
        if (!sockets) return;
        const input = await callForObject(realm, group, makeFileInput);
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

function emulate(target: Target, conditions: NetworkConditions | undefined): Promise<unknown> {
  const state = cdpConditions(conditions);
  const matchedNetworkConditions = conditions ? [{ urlPattern: '', ...state }] : [];
  return target.session.browser.abilities.attempt<unknown>(
    'networkRules',
    () =>
      Promise.all([
        target.send('Network.emulateNetworkConditionsByRule', { offline: state.offline, matchedNetworkConditions }),
        target.send('Network.overrideNetworkState', state),
      ]),
    () => target.send('Network.emulateNetworkConditions', state),
  );
}

function apply(target: Target, conditions: NetworkConditions | undefined): Promise<unknown> {
  const realms = conditions?.type === 'offline' ? [...target.realms.values()] : [];
  return Promise.all([
    // A dedicated worker shares the conditions of its frame.
    target.kind === 'worker' ? undefined : emulate(target, conditions),
    ...realms
      .filter(({ sandbox }) => sandbox !== UTILITY_WORLD)
      .map((realm) => failConnections(realm).catch(ignoreGoneRealm)),
  ]);
}

/** https://w3c.github.io/webdriver-bidi/#command-emulation-setNetworkConditions */
export const networkConditions = scopedSetting<NetworkConditions>({ targets: ALL_TARGETS, apply });

/** Chromium's own offline mode lets downloads, worklets and last beacons through, so `Fetch` fails requests too. */
export const isOffline = (target: Target): boolean => target.setting(networkConditions)?.type === 'offline';

/** An older browser does not carry `navigator.onLine` over to a new renderer, so each new document gets it again. */
export function keepOfflineAcrossDocuments(session: Session): void {
  session.hooks.on('navigation', ({ target }, { name }) => {
    if (name !== 'navigationCommitted' || session.browser.abilities.has('lastingOffline') || !isOffline(target)) return;
    emulate(target, target.setting(networkConditions)).catch(ignoreGone).catch(session.reportError);
  });
}
