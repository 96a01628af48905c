import { z } from 'zod';
import { JsInt, JsUint } from './common.ts';
import { SharedReference } from './script.ts';

const graphemes = new Intl.Segmenter();

const Key = z
  .string()
  .refine((value) => value.length === 1 || graphemes.segment(value).containing(0)?.segment === value, 'a single key');

const duration = JsUint.optional();
const Pause = z.object({ type: z.literal('pause'), duration });
const KeyDown = z.object({ type: z.literal('keyDown'), value: Key });
const KeyUp = z.object({ type: z.literal('keyUp'), value: Key });
const ElementOrigin = z.object({ type: z.literal('element'), element: SharedReference });
export type ElementOrigin = z.infer<typeof ElementOrigin>;

const between = (min: number, max: number) => z.number().min(min).max(max).optional();

/** The parts of an action that BiDi and classic write in the same way. */
export function actionSchemas<Contact extends z.ZodRawShape>(element: z.ZodType<ElementOrigin>, contact: Contact) {
  const Coordinate = z.number().min(Number.MIN_SAFE_INTEGER).max(Number.MAX_SAFE_INTEGER);
  const properties = {
    pressure: between(0, 1),
    tangentialPressure: between(-1, 1),
    twist: JsUint.max(359).optional(),
    altitudeAngle: between(0, Math.PI / 2),
    azimuthAngle: between(0, 2 * Math.PI),
  };
  const Scroll = z.object({
    type: z.literal('scroll'),
    x: JsInt,
    y: JsInt,
    deltaX: JsInt,
    deltaY: JsInt,
    duration,
    origin: z.union([z.literal('viewport'), element]).optional(),
  });
  const source = <Type extends string, Action extends z.ZodType>(type: Type, action: Action) =>
    z.object({ type: z.literal(type), id: z.string(), actions: z.array(action) });
  return {
    otherSources: [
      source('none', Pause),
      source('key', z.discriminatedUnion('type', [Pause, KeyDown, KeyUp])),
      source('wheel', z.discriminatedUnion('type', [Pause, Scroll])),
    ] as const,
    pointerActions: [
      Pause,
      z.object({ type: z.literal('pointerUp'), button: JsUint }),
      z.object({ type: z.literal('pointerDown'), button: JsUint, ...properties }).extend(contact),
      z
        .object({
          type: z.literal('pointerMove'),
          x: Coordinate,
          y: Coordinate,
          duration,
          origin: z.union([z.enum(['viewport', 'pointer']), element]).optional(),
          ...properties,
        })
        .extend(contact),
    ] as const,
    pointerSource: <Action extends z.ZodType>(action: Action) =>
      source('pointer', action).extend({
        parameters: z.object({ pointerType: z.enum(['mouse', 'pen', 'touch']).optional() }).optional(),
      }),
  };
}

const { otherSources, pointerActions, pointerSource } = actionSchemas(ElementOrigin, {
  width: JsUint.optional(),
  height: JsUint.optional(),
});

export const PerformActions = z.object({
  context: z.string(),
  actions: z.array(
    z.discriminatedUnion('type', [...otherSources, pointerSource(z.discriminatedUnion('type', pointerActions))]),
  ),
});

export const ReleaseActions = z.object({ context: z.string() });

export const SetFiles = z.object({ context: z.string(), element: SharedReference, files: z.array(z.string()) });
