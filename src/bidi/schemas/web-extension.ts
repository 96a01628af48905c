import { z } from 'zod';

export const Install = z.object({
  extensionData: z.discriminatedUnion('type', [
    z.object({ type: z.literal('path'), path: z.string() }),
    z.object({ type: z.literal('archivePath'), path: z.string() }),
    z.object({ type: z.literal('base64'), value: z.string() }),
  ]),
});

export const Uninstall = z.object({ extension: z.string() });
