import type { CdpConnection } from './connection.ts';

/** A running browser that one session drives. */
export interface Browser {
  readonly connection: CdpConnection;
  /** Whether we started it. An attached browser outlives the session. */
  readonly launched: boolean;
  /** Stops a launched browser and removes its profile; only disconnects from an attached one. */
  close(): Promise<void>;
}
