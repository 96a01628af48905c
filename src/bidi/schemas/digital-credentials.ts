import { z } from 'zod';

const context = z.string().optional();
const absent = z.undefined().optional();

export const SetVirtualWalletBehavior = z.discriminatedUnion('action', [
  z.object({
    action: z.literal('respond'),
    context,
    protocol: z.enum([
      'openid4vp-v1-unsigned',
      'openid4vp-v1-signed',
      'openid4vp-v1-multisigned',
      'org-iso-mdoc',
      'openid4vci-v1',
    ]),
    response: z.record(z.string(), z.unknown()),
  }),
  z.object({ action: z.enum(['decline', 'wait', 'clear']), context, protocol: absent, response: absent }),
]);
