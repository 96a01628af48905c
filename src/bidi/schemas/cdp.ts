import { z } from 'zod';

export const SendCommand = z.object({
  method: z.string(),
  params: z.record(z.string(), z.unknown()).nullish(),
  session: z.string().nullish(),
});

export const GetSession = z.object({ context: z.string() });

export const ResolveRealm = z.object({ realm: z.string() });
