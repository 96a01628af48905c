import { z } from 'zod';
import { isJsonObject } from '../bidi/json.ts';
import { ProxyConfiguration } from '../bidi/schemas/session.ts';

const SCHEME = /^(https?|socks[45]?):\/\//i;

/** Chromium passes over a proxy that it cannot read, such as one with a password, and connects directly. */
const Address = z
  .string()
  .transform((address) => address.trim().replace(/\/$/, ''))
  .refine((address) => {
    const host = address.replace(SCHEME, '');
    return address === '' || (!/[/?#\s;,@]/.test(host) && URL.canParse(`http://${host}`));
  }, 'a host with an optional scheme and port (Chromium takes no user or password here; give those to network.continueWithAuth)')
  .nullish();

/** A manual proxy as suites write it for chromedriver, which asks less than the spec does. */
const Manual = z
  .looseObject({
    proxyType: z.literal('manual'),
    httpProxy: Address,
    sslProxy: Address,
    socksProxy: Address,
    socksVersion: z.int().min(0).max(255).nullish(),
    noProxy: z
      .union([z.array(z.string()), z.string().transform((list) => list.split(/[\s,;]+/).filter(Boolean))])
      .nullish(),
  })
  .transform(({ httpProxy, sslProxy, socksProxy, socksVersion, noProxy, ...rest }) => {
    const inScheme = /^socks([45]):/i.exec(socksProxy ?? '')?.[1];
    return {
      ...rest,
      httpProxy: httpProxy || undefined,
      sslProxy: sslProxy || undefined,
      socksProxy: socksProxy?.replace(SCHEME, '') || undefined,
      socksVersion: socksVersion ?? (inScheme ? Number(inScheme) : undefined),
      noProxy: noProxy ?? undefined,
    };
  })
  .refine(
    ({ socksProxy, socksVersion }) => !socksProxy || socksVersion !== undefined,
    'a socksVersion with socksProxy',
  );

const [Autodetect, Direct, System, Pac] = ProxyConfiguration.options;

export const ProxyCapability = z.preprocess(
  (proxy) => (isJsonObject(proxy) && Object.keys(proxy).length === 0 ? undefined : proxy),
  z.discriminatedUnion('proxyType', [Autodetect, Direct, System, Pac, Manual]).optional(),
);

const APPLIED = ['proxyType', 'proxyAutoconfigUrl', 'httpProxy', 'sslProxy', 'socksProxy', 'socksVersion', 'noProxy'];

/** Such as `ftpProxy` and `socksUsername`: Chromium has no FTP, and no login at a SOCKS proxy. */
export const ignoredProxyKeys = (proxy: object = {}): string[] =>
  Object.entries(proxy).flatMap(([key, value]) => (value && !APPLIED.includes(key) ? `proxy.${key}` : []));
