/**
 * The parts that the server loads on first use. A driver may be started for each test, and it needs none of them to
 * answer `/status`. Elsewhere in this folder they are imported only as types; test/unit/start-up.test.ts sees to that.
 */
import { Lifetime } from '../common/lifetime.ts';

function once<T>(load: () => Promise<T>): () => Promise<T> {
  let loading: Promise<T> | undefined;
  return () => (loading ??= load());
}

export const capabilitiesCode = once(() => import('./capabilities.ts'));
export const classicCode = once(() => import('../classic/index.ts'));
export const sessionCode = once(() => import('./session.ts'));

/** Long enough to write a profile and spawn a browser. */
const SPAWN_MS = 10;

/** Loading blocks our thread. Begun once the first browser is spawned, it is over before that browser answers. */
export const sessionCodeBehindLaunch = once(() => new Lifetime().sleep(SPAWN_MS).then(sessionCode));
