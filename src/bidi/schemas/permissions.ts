import { z } from 'zod';

const flag = z.boolean().optional();

export const SetPermission = z.object({
  // The members that some permissions' descriptor types add.
  descriptor: z.object({
    name: z.string(),
    sysex: flag,
    userVisibleOnly: flag,
    allowWithoutSanitization: flag,
    allowWithoutGesture: flag,
    panTiltZoom: flag,
  }),
  state: z.enum(['granted', 'denied', 'prompt']),
  origin: z.string(),
  embeddedOrigin: z.string().optional(),
  userContext: z.string().optional(),
});
