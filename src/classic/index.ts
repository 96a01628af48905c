import type { Endpoints } from './endpoint.ts';
import { actionEndpoints } from './endpoints/actions.ts';
import { captureEndpoints } from './endpoints/capture.ts';
import { contextEndpoints } from './endpoints/contexts.ts';
import { cookieEndpoints } from './endpoints/cookies.ts';
import { elementEndpoints } from './endpoints/elements.ts';
import { findEndpoints } from './endpoints/find.ts';
import { interactionEndpoints } from './endpoints/interaction.ts';
import { navigationEndpoints } from './endpoints/navigation.ts';
import { promptEndpoints } from './endpoints/prompts.ts';
import { scriptEndpoints } from './endpoints/scripts.ts';
import { timeoutEndpoints } from './endpoints/timeouts.ts';
import { windowRectEndpoints } from './endpoints/window-rect.ts';
import { ClassicError } from './errors.ts';
import { extraEndpoints } from './extras/index.ts';
import { logCommand } from './extras/logs.ts';
import type { ClassicSession } from './session.ts';

export { startExtras } from './extras/index.ts';
export { type ClassicOptions, ClassicSession } from './session.ts';

/** https://w3c.github.io/webdriver/#endpoints */
const endpoints: Endpoints = {
  ...timeoutEndpoints,
  ...navigationEndpoints,
  ...contextEndpoints,
  ...windowRectEndpoints,
  ...findEndpoints,
  ...elementEndpoints,
  ...interactionEndpoints,
  ...scriptEndpoints,
  ...cookieEndpoints,
  ...actionEndpoints,
  ...promptEndpoints,
  ...captureEndpoints,
  ...extraEndpoints,
};

const routes = Object.entries(endpoints).map(([key, handler]) => {
  const [method, template] = key.split(' ') as [string, string];
  return { key, method, pattern: new RegExp(`^${template.replaceAll(/:\w+/g, '([^/]*)')}$`), handler };
});

/** https://w3c.github.io/webdriver/#routing-requests. `path` is what follows `/session/ID`, still percent-encoded. */
export function findEndpoint(
  method: string,
  path: string,
): { route: string; run(session: ClassicSession, body: unknown): Promise<unknown> } {
  const rooted = path.startsWith('/') ? path : `/${path}`;
  const matching = routes.filter(({ pattern }) => pattern.test(rooted));
  if (matching.length === 0) throw new ClassicError('unknown command', `There is no endpoint ${method} ${rooted}`);
  const route = matching.find((candidate) => candidate.method === method);
  if (!route) {
    const allowed = matching.map((candidate) => candidate.method).join(' or ');
    throw new ClassicError('unknown method', `The endpoint ${rooted} takes ${allowed}, not ${method}`);
  }
  const variables = route.pattern.exec(rooted)!.slice(1).map(decodeVariable);
  return {
    route: route.key,
    run: (session, body) =>
      logCommand(session, `${method} ${rooted}`, () =>
        session.inTurn(() => route.handler(session, body, ...variables)),
      ),
  };
}

function decodeVariable(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    // Some clients do not encode the name of a cookie or an attribute.
    return encoded;
  }
}
