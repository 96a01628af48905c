import { z } from 'zod';
import { JsInt, JsUint, nonEmpty, scopeFields } from './common.ts';
import { SerializationOptions, SharedReference } from './script.ts';

const context = z.string();
const wait = z.enum(['none', 'interactive', 'complete']).optional();

export const Activate = z.object({ context });

export const CaptureScreenshot = z.object({
  context,
  origin: z.enum(['viewport', 'document']).optional(),
  format: z.object({ type: z.string(), quality: z.number().min(0).max(1).optional() }).optional(),
  clip: z
    .discriminatedUnion('type', [
      z.object({ type: z.literal('box'), x: z.number(), y: z.number(), width: z.number(), height: z.number() }),
      z.object({ type: z.literal('element'), element: SharedReference }),
    ])
    .optional(),
  imageSize: z.object({ maxWidth: JsUint.min(1).optional(), maxHeight: JsUint.min(1).optional() }).optional(),
});

export const Close = z.object({ context, promptUnload: z.boolean().optional() });

export const Create = z.object({
  type: z.enum(['tab', 'window']),
  referenceContext: context.optional(),
  background: z.boolean().optional(),
  userContext: z.string().optional(),
});

export const GetTree = z.object({ maxDepth: JsUint.optional(), root: context.optional() });

export const HandleUserPrompt = z.object({ context, accept: z.boolean().optional(), userText: z.string().optional() });

export const LocateNodes = z.object({
  context,
  locator: z.discriminatedUnion('type', [
    z.object({ type: z.literal('css'), value: z.string() }),
    z.object({ type: z.literal('xpath'), value: z.string() }),
    z.object({
      type: z.literal('innerText'),
      value: z.string(),
      ignoreCase: z.boolean().optional(),
      matchType: z.enum(['full', 'partial']).optional(),
      maxDepth: JsUint.optional(),
    }),
    z.object({
      type: z.literal('accessibility'),
      value: z.object({ name: z.string().optional(), role: z.string().optional() }),
    }),
    z.object({ type: z.literal('context'), value: z.object({ context }) }),
  ]),
  maxNodeCount: JsUint.min(1).optional(),
  serializationOptions: SerializationOptions.optional(),
  startNodes: nonEmpty(SharedReference).optional(),
});

export const Navigate = z.object({ context, url: z.string(), wait });

const margin = z.number().min(0).optional();
// One point, in centimetres.
const pageLength = z.number().min(0.0352).optional();

export const Print = z.object({
  context,
  background: z.boolean().optional(),
  margin: z.object({ bottom: margin, left: margin, right: margin, top: margin }).optional(),
  orientation: z.enum(['portrait', 'landscape']).optional(),
  page: z.object({ height: pageLength, width: pageLength }).optional(),
  pageRanges: z.array(z.union([JsUint, z.string()])).optional(),
  scale: z.number().min(0.1).max(2).optional(),
  shrinkToFit: z.boolean().optional(),
});

export const Reload = z.object({ context, ignoreCache: z.boolean().optional(), wait });

export const SetBypassCsp = z.object({ bypass: z.literal(true).nullable(), ...scopeFields });

export const SetViewport = z.object({
  context: context.optional(),
  viewport: z.object({ width: JsUint, height: JsUint }).nullable().optional(),
  devicePixelRatio: z.number().gt(0).nullable().optional(),
  userContexts: scopeFields.userContexts,
});

export const StartScreencast = z.object({
  context,
  destinationFolder: z.string().min(1).optional(),
  mimeType: z.string().optional(),
  video: z.object({ width: JsUint.optional(), height: JsUint.optional(), frameRate: JsUint.optional() }).optional(),
  audio: z.boolean().optional(),
});

export const StopScreencast = z.object({ screencast: z.string() });

export const TraverseHistory = z.object({ context, delta: JsInt });
