import type { Protocol } from 'devtools-protocol';
import type { Network, Storage } from 'webdriver-bidi-protocol';
import type { z } from 'zod';
import { BidiError, invalidArgument } from '../../bidi/errors.ts';
import { MatchCookies, SetCookie } from '../../bidi/schemas/storage.ts';
import { CdpClosedError, CdpError } from '../../cdp/errors.ts';
import { inHiddenPage } from '../../cdp/hidden-page.ts';
import type { CdpSession } from '../../cdp/session.ts';
import type { Lifetime } from '../../common/lifetime.ts';
import { command, type Module } from '../command.ts';
import type { Session } from '../model/objects.ts';
import { textOf } from './network/bytes.ts';
import { CDP_SAME_SITE, isWithin, LONG_AGO, serializeCookie } from './network/cookies.ts';

type Cookie = Protocol.Network.Cookie;

interface Partition {
  partitionKey: Storage.PartitionKey;
  browserContextId: string | undefined;
  source: URL | undefined;
  /** That of its user context. Chromium never answers a cookie call that crosses the context's removal. */
  lifetime: Lifetime;
}

/** https://w3c.github.io/webdriver-bidi/#expand-a-storage-partition-spec */
function expandPartition(session: Session, spec: Storage.PartitionDescriptor = { type: 'storageKey' }): Partition {
  const {
    id: userContext,
    browserContextId,
    lifetime,
  } = spec.type === 'context'
    ? session.getNavigable(spec.context).userContext
    : session.getUserContext(spec.userContext ?? 'default');
  const sourceOrigin = spec.type === 'storageKey' ? spec.sourceOrigin : undefined;
  const source = sourceOrigin === undefined ? undefined : URL.parse(sourceOrigin);
  if (source === null) {
    throw invalidArgument(`params.partition.sourceOrigin: expected an origin, got ${JSON.stringify(sourceOrigin)}`);
  }
  return { partitionKey: { userContext, sourceOrigin }, browserContextId, source, lifetime };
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

/** Chromium keeps a frame of another site apart from the top-level site's own frames, and sends each only its cookies. */
async function partitionKeyOf(source: URL, domain: string): Promise<Protocol.Network.CookiePartitionKey> {
  const { getDomain } = await import('tldts');
  const siteOf = (host: string): string => getDomain(host, { allowPrivateDomains: true }) ?? host;
  const hasCrossSiteAncestor = siteOf(domain.replace(/^\./, '').toLowerCase()) !== siteOf(source.hostname);
  return { topLevelSite: source.origin, hasCrossSiteAncestor };
}

function sameSiteOf({ sameSite, secure }: Storage.PartialCookie): Protocol.Network.CookieSameSite | undefined {
  // A cookie without the attribute reads as `none`. So `default` is stored as what it means, and an insecure `none`,
  // which Chromium forbids, without the attribute: a cookie must survive being read and set again.
  if (sameSite === 'default') return 'Lax';
  return sameSite === undefined || (sameSite === 'none' && !secure) ? undefined : CDP_SAME_SITE[sameSite];
}

/** https://w3c.github.io/webdriver-bidi/#command-storage-setCookie */
async function setCookie(session: Session, params: z.infer<typeof SetCookie>): Promise<Storage.SetCookieResult> {
  const partition = expandPartition(session, params.partition);
  const { partitionKey, browserContextId, source } = partition;
  const { name, domain, path = '/', httpOnly = false, expiry, 'goog:url': url } = params.cookie;
  const secure = params.cookie.secure === true || URL.parse(url ?? '')?.protocol === 'https:';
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
    sameSite: sameSiteOf({ ...params.cookie, secure }),
    expires: expiry === undefined ? undefined : Math.max(expiry, LONG_AGO),
    partitionKey: source ? await partitionKeyOf(source, domain) : params.cookie['goog:partitionKey'],
    url,
    priority: params.cookie['goog:priority'],
    sourceScheme: params.cookie['goog:sourceScheme'],
    sourcePort: params.cookie['goog:sourcePort'],
  };
  await session.cdp.send('Storage.setCookies', { cookies: [cookie], browserContextId }).catch((error: unknown) => {
    throw error instanceof CdpError ? refusal('its name, value, domain, path, prefix or source is not valid') : error;
  });
  // Chromium also answers with success when its store has turned the cookie down.
  const stored = await matchingCookies(session, partition, { name, value: params.cookie.value, httpOnly });
  const expired = expiry !== undefined && expiry * 1000 <= Date.now();
  if (stored.length === 0 && !expired) throw refusal('the cookie store has turned it down');
  return { partitionKey };
}

/** https://w3c.github.io/webdriver-bidi/#command-storage-deleteCookies */
async function deleteCookies(session: Session, partition: Partition, filter: Storage.CookieFilter = {}): Promise<void> {
  const { browserContextId, source } = partition;
  if (!source && Object.keys(filter).length === 0) {
    await session.cdp.send('Storage.clearCookies', { browserContextId });
    return;
  }
  const matches = await matchingCookies(session, partition, filter);
  if (matches.length === 0) return;
  // Setting a cookie again as expired would miss those that `Storage.setCookies` rewrites or refuses, such as one with
  // a space in its path. Only a page's session can delete a cookie by its exact name, domain and path.
  const remove = (page: CdpSession): Promise<unknown> =>
    Promise.all(
      matches.map(({ name, domain, path, partitionKey }) =>
        page.send('Network.deleteCookies', { name, domain, path, partitionKey }),
      ),
    );
  const tab = session
    .topLevels()
    .find(({ userContext, target }) => userContext.id === partition.partitionKey.userContext && !target.crashed);
  const inOwnPage = (): Promise<unknown> => inHiddenPage(session.browser.connection, remove, browserContextId);
  try {
    await (tab ? remove(tab.target.cdp) : inOwnPage());
  } catch (error) {
    if (!(error instanceof CdpClosedError)) throw error;
    await inOwnPage();
  }
}

export const storageModule = {
  commands: {
    /** https://w3c.github.io/webdriver-bidi/#command-storage-getCookies */
    'storage.getCookies': command(MatchCookies, async (session, params) => {
      const partition = expandPartition(session, params.partition);
      const cookies = await partition.lifetime.guard(matchingCookies(session, partition, params.filter));
      return { cookies: cookies.map(serializeCookie), partitionKey: partition.partitionKey };
    }),

    'storage.setCookie': command(SetCookie, (session, params) =>
      expandPartition(session, params.partition).lifetime.guard(setCookie(session, params)),
    ),

    'storage.deleteCookies': command(MatchCookies, async (session, params) => {
      const partition = expandPartition(session, params.partition);
      await partition.lifetime.guard(deleteCookies(session, partition, params.filter));
      return { partitionKey: partition.partitionKey };
    }),
  },
} satisfies Module;
