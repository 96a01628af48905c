import type { z } from 'zod';
import { parse } from '../bidi/parse.ts';
import type { ClassicSession } from './session.ts';

/** Gets the request's body, and then the variables of its path in order. */
export type Handler<Body = unknown> = (session: ClassicSession, body: Body, ...variables: string[]) => unknown;

/** Keys are a method and the path below `/session/ID`, such as `GET /element/:id/text`. */
export type Endpoints = Record<`${'GET' | 'POST' | 'DELETE'} /${string}`, Handler>;

export function withBody<Body>(schema: z.ZodType<Body>, handler: Handler<Body>): Handler {
  return (session, body, ...variables) => handler(session, parse(schema, body, 'body'), ...variables);
}
