import { applyVendorCapabilities, ClassicSession } from '../classic/index.ts';
import type { Capabilities } from './capabilities.ts';
import type { ServerSession } from './session.ts';

/** Gives a session that was made over HTTP its classic side. */
export async function startClassic(session: ServerSession, requested: Capabilities): Promise<ClassicSession> {
  const classic = new ClassicSession(session.mapper, {
    timeouts: requested.timeouts,
    pageLoadStrategy: requested.pageLoadStrategy,
    strictFileInteractability: requested.strictFileInteractability,
    unhandledPromptBehavior: requested.unhandledPromptBehavior,
    endSession: () => session.end('The last window was closed'),
  });
  await applyVendorCapabilities(classic, requested);
  return classic;
}
