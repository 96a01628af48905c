import { z } from 'zod';
import { JsInt, JsUint, scopeFields } from './common.ts';
import { ProxyConfiguration, UserPromptHandler } from './session.ts';

export const CreateUserContext = z.object({
  acceptInsecureCerts: z.boolean().optional(),
  proxy: ProxyConfiguration.optional(),
  unhandledPromptBehavior: UserPromptHandler.optional(),
});

export const RemoveUserContext = z.object({ userContext: z.string() });

export const SetClientWindowState = z.discriminatedUnion('state', [
  z.object({ clientWindow: z.string(), state: z.enum(['fullscreen', 'maximized', 'minimized']) }),
  z.object({
    clientWindow: z.string(),
    state: z.literal('normal'),
    width: JsUint.optional(),
    height: JsUint.optional(),
    x: JsInt.optional(),
    y: JsInt.optional(),
  }),
]);

export const SetDownloadBehavior = z.object({
  downloadBehavior: z
    .discriminatedUnion('type', [
      z.object({ type: z.literal('allowed'), destinationFolder: z.string().min(1) }),
      z.object({ type: z.literal('denied') }),
    ])
    .nullable(),
  userContexts: scopeFields.userContexts,
});
