import { z } from 'zod';
import { nonEmpty, scopeFields } from './common.ts';

const HostAndPort = z
  .string()
  .refine(
    (host) => !/[/?#\s;,]/.test(host) && URL.canParse(`http://${host}`),
    'a host with an optional port and no scheme',
  );

export const ProxyConfiguration = z.discriminatedUnion('proxyType', [
  z.object({ proxyType: z.literal('autodetect') }),
  z.object({ proxyType: z.literal('direct') }),
  z.object({ proxyType: z.literal('system') }),
  z.object({ proxyType: z.literal('pac'), proxyAutoconfigUrl: z.string() }),
  z
    .object({
      proxyType: z.literal('manual'),
      httpProxy: HostAndPort.optional(),
      sslProxy: HostAndPort.optional(),
      socksProxy: HostAndPort.optional(),
      socksVersion: z.int().min(0).max(255).optional(),
      noProxy: z.array(z.string()).optional(),
    })
    .refine(
      ({ socksProxy, socksVersion }) => (socksProxy === undefined) === (socksVersion === undefined),
      'socksProxy and socksVersion together',
    ),
]);
export type ProxyConfiguration = z.infer<typeof ProxyConfiguration>;

const HandlerType = z.enum(['accept', 'dismiss', 'ignore']).optional();

export const UserPromptHandler = z.object({
  alert: HandlerType,
  beforeUnload: HandlerType,
  confirm: HandlerType,
  default: HandlerType,
  file: HandlerType,
  prompt: HandlerType,
});

export const Subscribe = z.object({ events: nonEmpty(z.string()), ...scopeFields });

export const Unsubscribe = z.union([
  z.object({ subscriptions: nonEmpty(z.string()) }),
  // `contexts` has left the spec, but released clients still send it.
  z.object({ events: nonEmpty(z.string()), contexts: scopeFields.contexts, subscriptions: z.undefined().optional() }),
]);
