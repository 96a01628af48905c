import { BidiError, invalidArgument } from '../../../bidi/errors.ts';
import { CdpClosedError, CdpError } from '../../../cdp/errors.ts';
import type { Session, Target } from '../../model/objects.ts';
import { Intercepts } from './intercepts.ts';
import { resume } from './proceed.ts';
import type { Request } from './request.ts';
import type { Hop, Pause, Phase } from './request-tracker.ts';

export interface BlockedRequest {
  request: Request;
  hop: Hop;
  pause: Pause;
  /** The target that holds it. */
  target: Target;
}

const noSuchRequest = (id: string): BidiError =>
  new BidiError('no such request', `No blocked request has the id ${JSON.stringify(id)}`);

/** https://w3c.github.io/webdriver-bidi/#blocked-request-map */
export class BlockedRequests {
  readonly #session: Session;
  readonly #blocked = new Map<string, BlockedRequest>();

  constructor(session: Session) {
    this.#session = session;
    session.hooks.on('unsubscribed', () => {
      for (const [id, { request, pause }] of this.#blocked) {
        if (!session.events.enabled(`network.${pause.phase}`, request.origin)) this.release(id);
      }
    });
  }

  add(blocked: BlockedRequest): void {
    this.#blocked.set(blocked.request.id, blocked);
  }

  forget(id: string): void {
    this.#blocked.delete(id);
  }

  release(id: string): void {
    const blocked = this.#blocked.get(id);
    this.#blocked.delete(id);
    if (blocked) resume(blocked.target, blocked.pause);
  }

  holdsAny(target: Target): boolean {
    for (const blocked of this.#blocked.values()) if (blocked.target === target) return true;
    return false;
  }

  /** Runs a command on a request that is blocked in one of `phases`. If the command is refused, it stays blocked. */
  async answer(id: string, phases: Phase[], send: (blocked: BlockedRequest) => Promise<unknown>): Promise<void> {
    const blocked = this.#blocked.get(id);
    if (!blocked) throw noSuchRequest(id);
    const { request, hop, pause, target } = blocked;
    if (!phases.includes(pause.phase)) {
      throw invalidArgument(
        `Expected a request that is blocked in ${phases.join(' or ')}, but ${id} is in ${pause.phase}`,
      );
    }
    const { requestChanges, responseChanges } = hop;
    const sent = send(blocked);
    this.#blocked.delete(id);
    try {
      await sent;
    } catch (error) {
      const gone = error instanceof CdpError && /Invalid InterceptionId|not enabled/.test(error.reason);
      if (gone || error instanceof CdpClosedError || request.tracker.done) throw noSuchRequest(id);
      Object.assign(hop, { requestChanges, responseChanges });
      this.add(blocked);
      throw error instanceof CdpError ? invalidArgument(`Chromium refuses the change: ${error.reason}`) : error;
    }
    // `Fetch` may have stayed on for this request alone.
    const { settings, reportError } = this.#session;
    if (this.#session.state(Intercepts).isEmpty) Promise.all(settings.applyTo(target)).catch(reportError);
  }
}
