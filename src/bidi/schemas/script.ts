import type { Script } from 'webdriver-bidi-protocol';
import { z } from 'zod';
import { check } from '../parse.ts';
import { JsUint, scopeFields } from './common.ts';

export const SerializationOptions = z.object({
  maxDomDepth: JsUint.nullable().optional(),
  maxObjectDepth: JsUint.nullable().optional(),
  includeShadowTree: z.enum(['none', 'open', 'all']).optional(),
});

export const SharedReference = z.object({ sharedId: z.string(), handle: z.string().optional() });

const RemoteObjectReference = z.object({ handle: z.string(), sharedId: z.string().optional() });

const ResultOwnership = z.enum(['root', 'none']);

const ChannelValue = z.object({
  type: z.literal('channel'),
  value: z.object({
    channel: z.string(),
    serializationOptions: SerializationOptions.optional(),
    ownership: ResultOwnership.optional(),
  }),
});

// A schema that picks its alternative by hand: a plain union would try each one at every level of nesting.
const LocalValue: z.ZodType<Script.LocalValue> = z.custom<Script.LocalValue>().check((payload) => {
  const value: unknown = payload.value;
  const has = (key: string): boolean => typeof value === 'object' && value !== null && key in value;
  const schema = has('sharedId') ? SharedReference : has('handle') ? RemoteObjectReference : TypedLocalValue;
  const { error } = check<unknown>(schema, value);
  if (error) payload.issues.push(error.issues[0] as z.core.$ZodRawIssue);
});

const List = z.array(LocalValue);
const Mapping = z.array(z.tuple([z.union([z.string(), LocalValue]), LocalValue]));

const TypedLocalValue = z.discriminatedUnion('type', [
  z.object({ type: z.literal(['undefined', 'null']) }),
  z.object({ type: z.literal(['string', 'bigint', 'date']), value: z.string() }),
  z.object({ type: z.literal('number'), value: z.union([z.number(), z.enum(['NaN', '-0', 'Infinity', '-Infinity'])]) }),
  z.object({ type: z.literal('boolean'), value: z.boolean() }),
  z.object({ type: z.literal(['array', 'set']), value: List }),
  z.object({ type: z.literal(['object', 'map']), value: Mapping }),
  z.object({ type: z.literal('regexp'), value: z.object({ pattern: z.string(), flags: z.string().optional() }) }),
  ChannelValue,
]);

const Target = z.union([
  z.object({ context: z.string(), sandbox: z.string().optional() }),
  z.object({ realm: z.string() }),
]);

const evaluationFields = {
  target: Target,
  awaitPromise: z.boolean(),
  resultOwnership: ResultOwnership.optional(),
  serializationOptions: SerializationOptions.optional(),
  userActivation: z.boolean().optional(),
};

export const Evaluate = z.object({ expression: z.string(), ...evaluationFields });

export const CallFunction = z.object({
  functionDeclaration: z.string(),
  arguments: List.optional(),
  this: LocalValue.optional(),
  ...evaluationFields,
});

export const Disown = z.object({ handles: z.array(z.string()), target: Target });

export const GetRealms = z.object({
  context: z.string().optional(),
  type: z
    .enum([
      'window',
      'dedicated-worker',
      'shared-worker',
      'service-worker',
      'worker',
      'paint-worklet',
      'audio-worklet',
      'worklet',
    ])
    .optional(),
});

export const AddPreloadScript = z.object({
  functionDeclaration: z.string(),
  arguments: z.array(ChannelValue).optional(),
  sandbox: z.string().optional(),
  ...scopeFields,
});

export const RemovePreloadScript = z.object({ script: z.string() });
