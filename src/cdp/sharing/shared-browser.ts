import { isDeepStrictEqual } from 'node:util';
import type { Protocol } from 'devtools-protocol';
import type { Browser } from '../browser.ts';
import type { CdpEventMessage } from '../connection.ts';
import { needsOwnBrowser } from '../errors.ts';
import type { CdpSession } from '../session.ts';
import type { TargetTree } from './belongings.ts';
import { View, type ViewHost } from './view.ts';

/** A browser that several sessions use. It hands each event to the one view that it concerns. */
export class SharedBrowser implements ViewHost {
  readonly #views = new Set<View>();
  readonly #owners = new WeakMap<CdpSession, { view: View; tree: TargetTree }>();
  #autoAttach: { params: object; done: Promise<unknown> } | undefined;

  constructor(
    readonly browser: Browser,
    readonly ignoresCertificateErrors: boolean,
  ) {
    const { connection } = browser;
    connection.observers.add({ event: (event) => this.#route(event) });
    if (ignoresCertificateErrors) connection.root.post('Security.setIgnoreCertificateErrors', { ignore: true });
  }

  /** A new view, as the session's browser. `onReleased` is called when nothing of it is left, and is awaited. */
  async open(onReleased: () => Promise<void>): Promise<Browser> {
    const view = new View(this);
    this.#views.add(view);
    const gone = view.released.then(() => {
      this.#views.delete(view);
      return onReleased();
    });
    const close = (): Promise<void> => {
      view.connection.close();
      return gone;
    };
    try {
      await view.open();
    } catch (error) {
      await close();
      throw error;
    }
    // A debugging port or a profile would lead to the neighbours, so a view names neither.
    const { connection: whole, launched, version, abilities, pid } = this.browser;
    return { connection: view.connection, whole, launched, version, abilities, pid, close };
  }

  /** Chromium attaches the targets of all contexts or of none, so the first view's request stands for all. */
  autoAttach(params: object): Promise<unknown> {
    this.#autoAttach ??= { params, done: this.browser.connection.root.sendRaw('Target.setAutoAttach', params) };
    if (!isDeepStrictEqual(params, this.#autoAttach.params)) throw needsOwnBrowser('Target.setAutoAttach');
    return this.#autoAttach.done;
  }

  contextOf(session: CdpSession): string | undefined {
    return this.#owners.get(session)?.tree.context;
  }

  #route(event: CdpEventMessage): void {
    const { connection } = this.browser;
    const attached =
      event.method === 'Target.attachedToTarget'
        ? connection.session((event.params as Protocol.Target.AttachedToTargetEvent).sessionId)
        : undefined;

    if (event.sessionId !== undefined) {
      const owner = this.#owners.get(connection.session(event.sessionId)!);
      if (!owner) return;
      if (attached) this.#owners.set(attached, owner);
      owner.tree.note(event);
      owner.view.receive(event);
      return;
    }
    for (const view of this.#views) {
      if (!view.belongings.claim(event)) continue;
      if (attached) this.#owners.set(attached, { view, tree: view.belongings.trees.get(attached.id!)! });
      view.receive(event);
      return;
    }
    // A target of no session, such as a tab that someone opens in an attached browser, must not stay paused.
    if (!attached || !(event.params as Protocol.Target.AttachedToTargetEvent).waitingForDebugger) return;
    attached.post('Runtime.runIfWaitingForDebugger');
    connection.root.post('Target.detachFromTarget', { sessionId: attached.id });
  }
}
