import type { CdpConnection } from './connection.ts';

/** Closes the connection when the browser has let two heartbeats pass without an answer. */
export function watchForFreeze(connection: CdpConnection, heartbeatMs: number): void {
  let missed: number | undefined;
  connection.lifetime.setInterval(() => {
    if (missed === undefined) {
      missed = 0;
      const answered = (): void => (missed = undefined);
      connection.root.send('Browser.getVersion').then(answered, answered);
    } else if (++missed === 2)
      connection.close(`The browser is frozen: it has not answered for ${heartbeatMs / 500} s`);
  }, heartbeatMs);
}
