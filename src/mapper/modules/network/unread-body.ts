import { BidiError } from '../../../bidi/errors.ts';
import type { Realm } from '../../model/objects.ts';
import { callForObject, callInPage, ObjectRef, PageError } from '../../model/page-function.ts';
import { UTILITY_WORLD } from '../../model/realm.ts';
import { fromCdpHeaders, valuesOf } from './headers.ts';
import { ignoreRefusal } from './proceed.ts';
import type { Request } from './request.ts';
import type { Hop } from './request-tracker.ts';
import { readCopies, responsePrototype } from './unread-body.page.ts';

// Chromium reports the end of a `no-store` response to `fetch` only once the page has read it. The spec collects
// a body whether or not the page reads it.

/** No event tells that the network service has all of a body that nobody reads. */
const ASK_AGAIN_MS = 100;
/** A body that nobody can read stalls for good once it has filled Chromium's buffer, and looks like a slow one. */
const STALLED_MS = 20_000;

/** Whether the body may be waiting for the page to read it. Its first part can have been reported all the same. */
export const isUnread = ({ resourceType, response, end }: Hop): boolean =>
  resourceType === 'Fetch' &&
  (!end || end.errorText === 'net::ERR_ABORTED') &&
  /no-store/i.test(valuesOf(fromCdpHeaders(response?.headers ?? {}), 'cache-control').join());

/** The network service's copy of a body, which it gives only when it is whole. */
export async function wholeBody({ id, target }: Request): Promise<Buffer | undefined> {
  const reply = await target.send('Network.getResponseBody', { requestId: id }).catch(ignoreRefusal);
  return reply && Buffer.from(reply.body, reply.base64Encoded ? 'base64' : 'utf8');
}

function readInRealm(realm: Realm, url: string): Promise<boolean> {
  return realm.objects.use(async (group) => {
    const prototype = await callForObject(realm, group, responsePrototype);
    if (!prototype) return false;
    const query = { prototypeObjectId: prototype.objectId, objectGroup: group.name };
    const { objects } = await realm.target.send('Runtime.queryObjects', query);
    return callInPage(realm, readCopies, new ObjectRef(objects.objectId!), url);
  });
}

/** Returns whether the body is being read, so that Chromium will report its end. */
async function startReading({ target, navigable }: Request, hop: Hop): Promise<boolean> {
  const realms = [...target.realms.values()].filter(
    (realm) => realm.sandbox !== UTILITY_WORLD && (!realm.navigable || realm.navigable === navigable),
  );
  const url = hop.response?.url ?? hop.request.url;
  const ignoreFailure = (error: unknown) => (error instanceof PageError ? false : ignoreRefusal(error));
  return (await Promise.all(realms.map((realm) => readInRealm(realm, url).catch(ignoreFailure)))).includes(true);
}

/** Gives the body, or nothing once it comes the usual way or is no longer `awaited`. */
export async function readUnread(request: Request, hop: Hop, awaited: () => boolean): Promise<Buffer | undefined> {
  const { lifetime } = request.target.session;
  // A response that is held for the client has not reached the page yet.
  while (!hop.response && awaited()) await lifetime.sleep(ASK_AGAIN_MS);
  let progress = { length: hop.decodedLength, at: performance.now() };
  for (let first = true; isUnread(hop) && awaited(); first = false) {
    const bytes = await wholeBody(request);
    if (bytes || (first && (await startReading(request, hop)))) return bytes;
    if (hop.decodedLength > progress.length) progress = { length: hop.decodedLength, at: performance.now() };
    if (performance.now() > progress.at + STALLED_MS) {
      const reason = 'the page has dropped the response unread, and Chromium has not received all of it';
      throw new BidiError('unavailable network data', `The response body of ${request.id} cannot be had: ${reason}`);
    }
    await lifetime.sleep(ASK_AGAIN_MS);
  }
  return undefined;
}
