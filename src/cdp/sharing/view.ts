import type { Protocol } from 'devtools-protocol';
import type { Browser } from '../browser.ts';
import { type CdpCallMessage, CdpConnection, type CdpEventMessage } from '../connection.ts';
import { CdpClosedError, CdpError, needsOwnBrowser, REFUSED_BY_VIEW, SESSION_NOT_FOUND } from '../errors.ts';
import type { CdpReply, CdpSession } from '../session.ts';
import type { IncomingMessage } from '../transport.ts';
import { Belongings } from './belongings.ts';
import { ruleFor } from './rules.ts';

/** What a view needs of the browser that it is part of. */
export interface ViewHost {
  readonly browser: Browser;
  /** Whether the switch for certificate errors, of which the browser has only one, is on. */
  readonly ignoresCertificateErrors: boolean;
  /** Has the browser attach targets, if it does not yet. */
  autoAttach(params: object): Promise<unknown>;
  /** The browser context of a target's CDP session. */
  contextOf(session: CdpSession): string | undefined;
}

/** The parameters that name something of which a neighbour may be the owner. */
interface Names {
  browserContextId?: string;
  targetId?: string;
  windowId?: number;
  sessionId?: string;
  guid?: string;
}

const SERVER_ERROR = -32000;

/** What belongs to a neighbour gets the answer that Chromium gives for what does not exist. */
function expectOwn(owned: boolean, method: string, reason: string): void {
  if (!owned) throw new CdpError(method, SERVER_ERROR, reason);
}

/**
 * One session's part of a shared browser, behind a connection that looks like that to a whole one. Its first browser
 * context stands for the default one. So no module can forget to filter: it never hears of a neighbour.
 */
export class View {
  readonly connection: CdpConnection;
  readonly belongings = new Belongings();
  /** Resolves once the connection is closed and the view's tabs are gone. */
  readonly released: Promise<unknown>;
  readonly #host: ViewHost;
  readonly #root: CdpSession;
  #defaultContext = '';
  #deliver!: (message: IncomingMessage) => void;
  /** Like a whole browser, a view reports no target before it is asked to attach them. */
  #heldEvents: CdpEventMessage[] | undefined = [];

  constructor(host: ViewHost) {
    this.#host = host;
    this.#root = host.browser.connection.root;
    this.connection = new CdpConnection({
      listen: (onMessage) => (this.#deliver = onMessage),
      send: (call) => this.#relay(call),
      close() {},
    });
    this.connection.lifetime.own(host.browser.connection.lifetime.own(({ message }) => this.connection.close(message)));
    this.released = this.connection.closed.then(() =>
      // A context that cannot be disposed of has gone with its browser.
      Promise.allSettled([...this.belongings.contexts].map((id) => this.#dispose(id))),
    );
  }

  /** Makes what a new browser has: a default context with a blank tab. */
  async open(): Promise<void> {
    this.#defaultContext = (await this.#createContext({})).browserContextId;
    await this.#root.send('Target.createTarget', { url: 'about:blank', browserContextId: this.#defaultContext });
  }

  receive(event: CdpEventMessage): void {
    if (this.#heldEvents) this.#heldEvents.push(event);
    else this.#deliver(event);
  }

  #relay({ id, method, params = {}, sessionId }: CdpCallMessage): void {
    const fail = (error: unknown): void => {
      // The view's own connection fails the calls of a tab that has crashed, or of a browser that is gone.
      if (error instanceof CdpClosedError && error.kind !== 'detached') return;
      this.#deliver({ id, sessionId, error: toCdpError(error) });
    };
    try {
      const session = sessionId === undefined ? this.#root : this.#host.browser.connection.session(sessionId);
      if (!session) throw new CdpClosedError('detached', 'The target has closed');
      this.#call(session, method, params).then((result) => this.#deliver({ id, sessionId, result }), fail);
    } catch (error) {
      // The caller begins to listen for the reply only after this returns.
      queueMicrotask(() => fail(error));
    }
  }

  /** It sends before it returns, so that calls keep their order. */
  #call(session: CdpSession, method: string, params: Names): Promise<unknown> {
    const rule = ruleFor(method, session === this.#root);
    if (!rule) throw needsOwnBrowser(method);
    const { contexts, windows, trees, downloads } = this.belongings;
    const { browserContextId: context, targetId } = params;
    if (context !== undefined)
      expectOwn(contexts.has(context), method, `Failed to find browser context with id ${context}`);
    if (rule === 'free') return session.sendRaw(method, params);
    if (rule === 'cookies')
      return this.#root.sendRaw(
        method,
        this.#inContext({ ...params, browserContextId: context ?? this.#host.contextOf(session) }),
      );
    if (targetId !== undefined) expectOwn(this.belongings.hasTarget(targetId), method, 'No target with given id found');
    if (rule === 'view') return this.#answer(session, method, params);
    if (rule === 'window') expectOwn(windows.has(params.windowId ?? NaN), method, 'Browser window not found');
    if (rule === 'session') expectOwn(trees.has(params.sessionId ?? ''), method, 'No session with given id');
    if (rule === 'download') expectOwn(downloads.has(params.guid ?? ''), method, 'No download item found');
    return session.sendRaw(method, rule === 'context' || rule === 'download' ? this.#inContext(params) : params);
  }

  async #answer(session: CdpSession, method: string, params: Names): Promise<unknown> {
    const { contexts, windows, unattached } = this.belongings;
    switch (method) {
      case 'Browser.close':
        // The connection closes in a later task, or the client would get an error in place of this reply.
        setImmediate(() => this.connection.close('The browser was closed'));
        return {};
      case 'Browser.getWindowForTarget': {
        const window = await session.send(method, params);
        windows.add(window.windowId);
        return window;
      }
      case 'Browser.setDownloadBehavior':
        // Chromium has one switch for the download events of all contexts.
        return session.sendRaw(method, {
          ...this.#inContext(params),
          ...(session === this.#root && { eventsEnabled: true }),
        });
      case 'Security.setIgnoreCertificateErrors':
        // Where the browser's switch is off, it stays off: tabs have one of their own.
        if (this.#host.ignoresCertificateErrors && !(params as { ignore?: boolean }).ignore)
          throw needsOwnBrowser('Checking certificates in a session that accepts insecure ones');
        return {};
      case 'Target.closeTarget':
        unattached.delete(params.targetId ?? '');
        return session.sendRaw(method, params);
      case 'Target.createBrowserContext':
        return this.#createContext(params as object);
      case 'Target.createTarget': {
        const created = await session.send(method, this.#inContext(params as Protocol.Target.CreateTargetRequest));
        if (!this.belongings.hasTarget(created.targetId)) unattached.add(created.targetId);
        return created;
      }
      case 'Target.disposeBrowserContext':
        expectOwn(params.browserContextId !== this.#defaultContext, method, 'The default context cannot be removed');
        return this.#dispose(params.browserContextId ?? '');
      case 'Target.getBrowserContexts':
        return {
          browserContextIds: [...contexts].filter((id) => id !== this.#defaultContext),
          defaultBrowserContextId: this.#defaultContext,
        };
      case 'Target.getTargets': {
        const { targetInfos } = await session.send(method, params as object);
        return { targetInfos: targetInfos.filter(({ browserContextId = '' }) => contexts.has(browserContextId)) };
      }
      case 'Target.setAutoAttach': {
        await this.#host.autoAttach(params);
        const held = this.#heldEvents ?? [];
        this.#heldEvents = undefined;
        for (const event of held) this.#deliver(event);
        return {};
      }
      default:
        throw needsOwnBrowser(method);
    }
  }

  #inContext<T extends Names>(params: T): T {
    return { ...params, browserContextId: params.browserContextId ?? this.#defaultContext };
  }

  async #createContext(params: Protocol.Target.CreateBrowserContextRequest) {
    const created = await this.#root.send('Target.createBrowserContext', { ...params, disposeOnDetach: true });
    if (this.connection.lifetime.reason) {
      this.#root.post('Target.disposeBrowserContext', created);
      throw this.connection.lifetime.reason;
    }
    this.belongings.contexts.add(created.browserContextId);
    return created;
  }

  async #dispose(browserContextId: string): Promise<object> {
    await this.#root.send('Target.disposeBrowserContext', { browserContextId });
    this.belongings.contexts.delete(browserContextId);
    return {};
  }
}

function toCdpError(error: unknown): CdpReply['error'] {
  if (error instanceof CdpError) return { code: error.code, message: error.reason };
  return {
    code: error instanceof CdpClosedError ? SESSION_NOT_FOUND : REFUSED_BY_VIEW,
    message: (error as Error).message,
  };
}
