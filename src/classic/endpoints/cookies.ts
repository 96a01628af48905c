import { isIPv4 } from 'node:net';
import type { Protocol } from 'devtools-protocol';
import { z } from 'zod';
import { JsUint } from '../../bidi/schemas/common.ts';
import { CdpError, type Navigable } from '../../mapper/index.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import type { ClassicSession } from '../session.ts';

const Cookie = z.object({
  name: z.string(),
  value: z.string(),
  path: z.string().nullish(),
  domain: z.string().nullish(),
  secure: z.boolean().optional(),
  httpOnly: z.boolean().optional(),
  expiry: JsUint.optional(),
  sameSite: z.enum(['Lax', 'Strict', 'None', '']).nullish(),
});

/** A blank or inline frame has the cookies of the document around it. */
const cookieUrl = ({ url, parent }: Navigable): string =>
  parent && url.startsWith('about:') ? cookieUrl(parent) : url;

/** https://w3c.github.io/webdriver/#dfn-associated-cookies. Unlike BiDi's filters, the browser matches them to a URL. */
function associatedCookies(session: ClassicSession): Promise<Protocol.Network.Cookie[]> {
  const { frame } = session;
  return session.read(
    frame,
    async () => (await frame.target.send('Network.getCookies', { urls: [cookieUrl(frame)] })).cookies,
  );
}

function serialize(cookie: Protocol.Network.Cookie): object {
  const { name, value, path, domain, secure, httpOnly, sameSite = 'Lax' } = cookie;
  const expiry = cookie.session ? undefined : Math.floor(cookie.expires);
  return { name, value, path, domain, secure, httpOnly, expiry, sameSite };
}

async function deleteCookies(session: ClassicSession, only?: string): Promise<void> {
  const cookies = (await associatedCookies(session)).filter(({ name }) => name === (only ?? name));
  await Promise.all(
    cookies.map(({ name, domain, path, partitionKey }) =>
      session.frame.target.send('Network.deleteCookies', { name, domain, path, partitionKey }),
    ),
  );
}

function reasonForRefusal(error: unknown): string {
  if (error instanceof CdpError) return error.reason;
  throw error;
}

async function addCookie(frame: Navigable, cookie: z.infer<typeof Cookie>): Promise<void> {
  const url = URL.parse(cookieUrl(frame));
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new ClassicError('invalid cookie domain', `The document at ${frame.url} can have no cookies`);
  }
  const domain = cookie.domain?.replace(/^\./, '').toLowerCase();
  // chromedriver holds no address against the document, so a suite on `localhost` can name `127.0.0.1`.
  if (domain && isIPv4(domain)) url.hostname = domain;
  if (domain && domain !== url.hostname && !url.hostname.endsWith(`.${domain}`)) {
    throw new ClassicError(
      'invalid cookie domain',
      `The document at ${url.hostname} cannot set a cookie for ${domain}`,
    );
  }
  const { name, value, secure, httpOnly } = cookie;
  // An address, or a host of one label such as `localhost`, has no subdomains to share a cookie with.
  const shared = domain && !isIPv4(domain) && (domain.includes('.') || domain !== url.hostname);
  const params = { name, value, secure, httpOnly, url: url.origin, path: cookie.path || '/' };
  const optional = { domain: shared ? `.${domain}` : undefined, sameSite: cookie.sameSite || undefined };
  const refusal = await frame.target
    .send('Network.setCookie', { ...params, ...optional, expires: cookie.expiry ?? undefined })
    .then(({ success }) => (success ? undefined : 'its attributes do not fit together'), reasonForRefusal);
  if (refusal) throw new ClassicError('unable to set cookie', `The browser refused the cookie: ${refusal}`);
}

export const cookieEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#get-all-cookies */
  'GET /cookie': async (session) => (await associatedCookies(session)).map(serialize),

  /** https://w3c.github.io/webdriver/#get-named-cookie */
  'GET /cookie/:name': async (session, _body, name) => {
    const cookie = (await associatedCookies(session)).find((each) => each.name === name);
    if (!cookie) throw new ClassicError('no such cookie', `The document has no cookie ${JSON.stringify(name)}`);
    return serialize(cookie);
  },

  /** https://w3c.github.io/webdriver/#add-cookie */
  'POST /cookie': withBody(z.object({ cookie: Cookie }), (session, { cookie }) =>
    session.act(session.frame, () => addCookie(session.frame, cookie)),
  ),

  /** https://w3c.github.io/webdriver/#delete-cookie */
  'DELETE /cookie/:name': (session, _body, name) => deleteCookies(session, name),

  /** https://w3c.github.io/webdriver/#delete-all-cookies */
  'DELETE /cookie': (session) => deleteCookies(session),
};
