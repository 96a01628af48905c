import type { Protocol } from 'devtools-protocol';
import type { Network, Storage } from 'webdriver-bidi-protocol';
import { BidiError, invalidArgument } from '../../bidi/errors.ts';
import { MatchCookies, SetCookie } from '../../bidi/schemas/storage.ts';
import { CdpError } from '../../cdp/errors.ts';
import { command, type Module } from '../command.ts';
import type { Session } from '../model/session.ts';
import { textOf } from './network/bytes.ts';
import { CDP_SAME_SITE, isWithin, LONG_AGO, serializeCookie } from './network/cookies.ts';

type Cookie = Protocol.Network.Cookie;

interface Partition {
  partitionKey: Storage.PartitionKey;
  browserContextId: string | undefined;
  source: URL | undefined;
}

/** https://w3c.github.io/webdriver-bidi/#expand-a-storage-partition-spec */
function expandPartition(session: Session, spec: Storage.PartitionDescriptor = { type: 'storageKey' }): Partition {
  const { id: userContext, browserContextId } =
    spec.type === 'context'
      ? session.getNavigable(spec.context).userContext
      : session.getUserContext(spec.userContext ?? 'default');
  const sourceOrigin = spec.type === 'storageKey' ? spec.sourceOrigin : undefined;
  const source = sourceOrigin === undefined ? undefined : URL.parse(sourceOrigin);
  if (source === null) {
    throw invalidArgument(`params.partition.sourceOrigin: expected an origin, got ${JSON.stringify(sourceOrigin)}`);
  }
  return { partitionKey: { userContext, sourceOrigin }, browserContextId, source };
}

/** An origin's partition has the cookies that are partitioned under its site, and its own first-party ones. */
function isInPartition({ partitionKey, domain }: Cookie, { protocol, hostname }: URL): boolean {
  if (!partitionKey) return domain.startsWith('.') ? isWithin(hostname, domain.slice(1)) : hostname === domain;
  const site = URL.parse(partitionKey.topLevelSite);
  return site?.protocol === protocol && isWithin(hostname, site.hostname);
}

/** https://w3c.github.io/webdriver-bidi/#get-matching-cookies */
async function matchingCookies(
  session: Session,
  { browserContextId, source }: Partition,
  { value, sameSite, ...fields }: Storage.CookieFilter = {},
): Promise<Cookie[]> {
  const { cookies } = await session.cdp.send('Storage.getCookies', { browserContextId });
  return cookies.filter((cookie) => {
    const serialized = serializeCookie(cookie);
    return (
      (!source || isInPartition(cookie, source)) &&
      (!value || textOf(value) === cookie.value) &&
      (!sameSite || (sameSite === 'default' ? !cookie.sameSite : sameSite === serialized.sameSite)) &&
      Object.entries(fields).every(([name, wanted]) => serialized[name as keyof Network.Cookie] === wanted)
    );
  });
}

/** https://w3c.github.io/webdriver-bidi/#command-storage-setCookie */
async function setCookie(session: Session, params: Storage.SetCookieParameters): Promise<Storage.SetCookieResult> {
  const partition = expandPartition(session, params.partition);
  const { partitionKey, browserContextId, source } = partition;
  const { name, domain, path = '/', httpOnly = false, secure = false, sameSite = 'default', expiry } = params.cookie;
  const refusal = (reason: string): BidiError =>
    new BidiError('unable to set cookie', `Chromium does not take the cookie ${JSON.stringify(name)}: ${reason}`);
  const value = textOf(params.cookie.value);
  if (value === undefined) throw refusal('its value is not UTF-8');
  if (source && !secure) throw refusal('a cookie in the partition of a sourceOrigin must be secure');

  const cookie: Protocol.Network.CookieParam = {
    name,
    value,
    domain,
    path,
    httpOnly,
    secure,
    // A cookie without the attribute reads as `none`, and must survive being read and set again.
    sameSite: sameSite === 'none' && !secure ? undefined : CDP_SAME_SITE[sameSite],
    expires: expiry === undefined ? undefined : Math.max(expiry, LONG_AGO),
    partitionKey: source && { topLevelSite: source.origin, hasCrossSiteAncestor: false },
  };
  await session.cdp.send('Storage.setCookies', { cookies: [cookie], browserContextId }).catch((error: unknown) => {
    throw error instanceof CdpError ? refusal('its name, value, domain, path or prefix is not valid') : error;
  });
  // Chromium also answers with success when its store has turned the cookie down.
  const stored = await matchingCookies(session, partition, { name, value: params.cookie.value, httpOnly });
  const expired = expiry !== undefined && expiry * 1000 <= Date.now();
  if (stored.length === 0 && !expired) throw refusal('the cookie store has turned it down');
  return { partitionKey };
}

export const storageModule = {
  commands: {
    /** https://w3c.github.io/webdriver-bidi/#command-storage-getCookies */
    'storage.getCookies': command(MatchCookies, async (session, params) => {
      const partition = expandPartition(session, params.partition);
      const cookies = await matchingCookies(session, partition, params.filter);
      return { cookies: cookies.map(serializeCookie), partitionKey: partition.partitionKey };
    }),

    'storage.setCookie': command(SetCookie, setCookie),

    /** https://w3c.github.io/webdriver-bidi/#command-storage-deleteCookies */
    'storage.deleteCookies': command(MatchCookies, async (session, params) => {
      const partition = expandPartition(session, params.partition);
      const matches = await matchingCookies(session, partition, params.filter);
      // CDP deletes single cookies only through a tab, which a user context need not have. So they expire.
      const cookies = matches.map((cookie) => ({ ...cookie, expires: LONG_AGO }));
      await session.cdp.send('Storage.setCookies', { cookies, browserContextId: partition.browserContextId });
      return { partitionKey: partition.partitionKey };
    }),
  },
} satisfies Module;
