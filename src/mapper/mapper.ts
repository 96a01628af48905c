import { BidiError, messageOf } from '../bidi/errors.ts';
import type { EventMessage } from '../bidi/events.ts';
import { compiled, parse } from '../bidi/parse.ts';
import type { Browser } from '../cdp/browser.ts';
import { CdpClosedError, CdpError, UnsupportedError } from '../cdp/errors.ts';
import { SERVER_COMMANDS } from './command.ts';
import { attachToTargets } from './model/attach.ts';
import type { Origin, Session } from './model/objects.ts';
import { LiveSession } from './model/session.ts';
import { commands, type CommandTable, modules } from './modules/index.ts';
import type { SessionOptions } from './options.ts';

/** How long ending a session waits for a browser that does not answer. */
const UNDO_PATIENCE_MS = 5000;

export const COMMAND_NAMES: readonly string[] = [...SERVER_COMMANDS, ...commands.keys()];

export function isCommand(method: string): boolean {
  return commands.has(method) || (SERVER_COMMANDS as readonly string[]).includes(method);
}

type ParamsOf<Name extends keyof CommandTable> = CommandTable[Name]['schema']['_output'];
type ResultOf<Name extends keyof CommandTable> = Awaited<ReturnType<CommandTable[Name]['run']>>;

/** Translates between one BiDi session and its browser. */
export class Mapper {
  #ending: Promise<void> | undefined;

  private constructor(readonly session: Session) {}

  /** Resolves once the browser's tabs, frames and workers are known. */
  static async start(browser: Browser, options: SessionOptions, emit: (event: EventMessage) => void): Promise<Mapper> {
    const session = new LiveSession(browser, options, emit);
    browser.connection.onListenerError = session.reportError;
    void browser.connection.closed.then((error) => session.lifetime.end(toBidiError(error)));
    const starting = modules.map(async (module) => {
      for (const effect of module.effects ?? []) session.settings.addEffect(effect);
      await module.start?.(session);
    });
    await Promise.all([...starting, attachToTargets(session)]);
    const mapper = new Mapper(session);
    if (browser.launched) {
      const [first] = session.topLevels();
      // A new browser's focus is in its address bar.
      if (first) first.target.cdp.post('Page.bringToFront');
      else await mapper.run('browsingContext.create', { type: 'tab' });
    }
    return mapper;
  }

  /** Like `execute`, for our own code: the name, the parameters and the result are typed by the command table. */
  run<Name extends keyof CommandTable>(method: Name, params: ParamsOf<Name>): Promise<ResultOf<Name>> {
    return this.execute(method, params) as Promise<ResultOf<Name>>;
  }

  /** Checks and runs a command. It rejects with nothing but a `BidiError`. */
  async execute(method: string, rawParams: unknown): Promise<object> {
    const { session } = this;
    const command = commands.get(method);
    if (!command) throw new BidiError('unknown command', `There is no command ${JSON.stringify(method)}`);
    let origin: Origin | undefined;
    try {
      if (session.lifetime.reason) throw session.lifetime.reason;
      const params = parse(compiled(command.schema), rawParams);
      origin = originOf(session, params as Addressed);
      return (await command.run(session, params as never)) ?? {};
    } catch (error) {
      if (!(error instanceof BidiError || error instanceof CdpError || error instanceof UnsupportedError))
        session.reportError(error);
      throw toBidiError(session.lifetime.reason ?? error);
    } finally {
      // A reply must not overtake the events that its command caused.
      if (origin && session.events.busy) await session.events.flushed(origin);
    }
  }

  /** Undoes what would outlast the connection, and fails every wait. */
  end(reason = 'The session has ended'): Promise<void> {
    this.#ending ??= (async () => {
      const { lifetime, undo } = this.session;
      if (!lifetime.ended) {
        const undone = Promise.allSettled([...undo].map((step) => step()));
        // The browser may go first, and then there is nothing left to undo.
        await Promise.allSettled([lifetime.within(undone, UNDO_PATIENCE_MS, () => {})]);
      }
      lifetime.end(new BidiError('invalid session id', reason));
    })();
    return this.#ending;
  }
}

interface Addressed {
  context?: string;
  target?: { context?: string; realm?: string };
}

function originOf(session: Session, { target, context = target?.context }: Addressed): Origin | undefined {
  return context === undefined ? session.realms.get(target?.realm ?? '') : session.navigables.get(context);
}

export function toBidiError(error: unknown): BidiError {
  if (error instanceof BidiError) return error;
  if (error instanceof UnsupportedError) return new BidiError('unsupported operation', error.message);
  if (error instanceof CdpClosedError && error.kind === 'detached') {
    return new BidiError('no such frame', 'The context or worker was closed');
  }
  if (error instanceof CdpError && error.unknownMethod) {
    return new BidiError('unsupported operation', `This browser does not have ${error.method}`);
  }
  if (error instanceof CdpError && error.reason.startsWith('Invalid parameters')) {
    return new BidiError('invalid argument', `The browser cannot take this value (${error.reason})`);
  }
  return new BidiError('unknown error', messageOf(error));
}
