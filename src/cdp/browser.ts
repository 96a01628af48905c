import type { Protocol } from 'devtools-protocol';
import type { Abilities } from './abilities.ts';
import type { CdpConnection } from './connection.ts';

/** A running browser that one session drives, or its view of one that it shares. */
export interface Browser {
  readonly connection: CdpConnection;
  /** Only a view has it: the connection to the whole browser. What is sent there must touch no other session. */
  readonly whole?: CdpConnection;
  /** Whether we started it. An attached browser outlives the session. */
  readonly launched: boolean;
  readonly version: Protocol.Browser.GetVersionResponse;
  readonly abilities: Abilities;
  /** `host:port` of its debugging port, if it has one. */
  readonly debuggerAddress?: string;
  readonly pid?: number;
  readonly userDataDir?: string;
  /** The browser context that stands for the default one, under `--incognito` or `--guest`. */
  readonly offTheRecordContext?: string;
  /** Only a browser that can run on without us has it. After this call, `close` only disconnects. */
  leave?(): void;
  /** Stops a launched browser and removes its profile; only disconnects from an attached one. A view closes its tabs. */
  close(): Promise<void>;
}
