import type { Commands } from 'webdriver-bidi-protocol';
import type { z } from 'zod';
import type { SetNetworkConditions } from '../bidi/schemas/network.ts';
import type { Effect, Session } from './model/objects.ts';

/** One entry of the command table. */
export interface Command<Params, Result> {
  schema: z.ZodType<Params>;
  run: (session: Session, params: never) => Result | Promise<Result>;
}

/** The server answers these itself: they come before a session, or end it. */
export const SERVER_COMMANDS = ['session.status', 'session.new', 'session.end', 'browser.close'] as const;

export type SpecCommandName = Exclude<keyof Commands, (typeof SERVER_COMMANDS)[number]>;

/** A command whose result is empty may return nothing. */
type Returned<Result> = Record<never, never> extends Result ? Result | void : Result;

/** Commands that take `mapper:` values beside the spec's. */
interface VendorParams {
  'emulation.setNetworkConditions': z.infer<typeof SetNetworkConditions>;
}

type ParamsOf<Name extends SpecCommandName> = Name extends keyof VendorParams
  ? VendorParams[Name]
  : Commands[Name]['params'];

/** The spec's commands. A schema or a result that drifts from the spec's type does not fit. */
export type SpecCommands = {
  [Name in SpecCommandName]: Command<ParamsOf<Name>, Returned<Commands[Name]['returnType']>>;
};

export function command<Params, const Result>(
  schema: z.ZodType<Params>,
  run: (session: Session, params: Params) => Result | Promise<Result>,
): Command<Params, Result> & { run: typeof run } {
  return { schema, run };
}

/** A BiDi module. Declare it with `satisfies`, so that the table can tell which commands it has. */
export interface Module {
  commands: Partial<SpecCommands> & Record<string, Command<unknown, object | void>>;
  /** Effects that are not part of a single setting. */
  effects?: Effect[];
  /** Runs when a session starts, before the first target attaches. The session waits for a promise. */
  start?(session: Session): Promise<unknown> | void;
}
