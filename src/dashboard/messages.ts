/** What the dashboard's page and the server say to each other. It is no public interface. */
import { z } from 'zod';
import type { Picture, TraceRecord } from '../trace/format.ts';

export interface SessionSummary {
  /** Stands for the session. Its id would let a viewer drive it, and is never sent. */
  key: string;
  /** Counts the server's sessions from 1. */
  number: number;
  name?: string;
  browser: string;
  /** Like all times here, by the server's `Date.now()`. */
  start: number;
  url?: string;
  title?: string;
  /** The message of an open prompt, which no picture shows. */
  prompt?: string;
  /** The oldest command under way, or else the last one. */
  command?: { title: string; summary: string; start: number; ms?: number; failed?: boolean };
  end?: { at: number; reason: string; failed: boolean; trace: boolean; video: boolean };
}

export interface QueuedSession {
  name?: string;
  since: number;
}

export interface Overview {
  sessions: SessionSummary[];
  queued: QueuedSession[];
}

/** What has changed. The next update leaves only when the viewer has said `seen`. */
export interface Update {
  now: number;
  overview?: Overview;
  pictures: Record<string, Picture>;
  /** Of the session that the viewer has open. `missed` counts the records that are no longer kept. */
  open?: { key: string; controlling: boolean; records: TraceRecord[]; missed: number };
}

const coordinate = z.number().min(-1e6).max(1e6);
const modifiers = z.int().min(0).max(15);

export const ViewerMessage = z.discriminatedUnion('type', [
  z.object({ type: z.literal('seen') }),
  /** Without a key it opens the list. A page that is not `visible` gets no pictures. */
  z.object({ type: z.literal('open'), key: z.string().max(100).optional() }),
  z.object({ type: z.literal('visible'), visible: z.boolean() }),
  z.object({ type: z.literal('control'), on: z.boolean() }),
  z.object({ type: z.literal('end') }),
  z.object({
    type: z.literal('mouse'),
    event: z.object({
      type: z.enum(['mousePressed', 'mouseReleased', 'mouseMoved', 'mouseWheel']),
      x: coordinate,
      y: coordinate,
      button: z.enum(['none', 'left', 'middle', 'right']),
      buttons: z.int().min(0).max(31),
      clickCount: z.int().min(0).max(3),
      deltaX: coordinate.optional(),
      deltaY: coordinate.optional(),
      modifiers,
    }),
  }),
  z.object({
    type: z.literal('key'),
    event: z.object({
      type: z.enum(['keyDown', 'keyUp']),
      key: z.string().max(32),
      code: z.string().max(32),
      text: z.string().max(2).optional(),
      windowsVirtualKeyCode: z.int().min(0).max(255),
      modifiers,
    }),
  }),
]);

export type ViewerMessage = z.infer<typeof ViewerMessage>;
export type ViewerInput = Extract<ViewerMessage, { type: 'mouse' | 'key' }>;
