import type { IncomingMessage, ServerResponse } from 'node:http';
import { BidiError, invalidArgument } from '../bidi/errors.ts';
import { ClassicError, toClassicError } from '../classic/errors.ts';
import { Lifetime } from '../common/lifetime.ts';
import type { Dashboard } from '../dashboard/dashboard.ts';
import { AccessError, checkCaller, checkOperator, checkToken, routeOf, socketBase } from './access.ts';
import { readBody, respond } from './http-json.ts';
import { classicCode } from './lazy.ts';
import type { Metrics } from './metrics.ts';
import { type Config, trustsClients } from './options.ts';
import type { Sessions } from './sessions.ts';

export interface HttpContext {
  config: Config;
  sessions: Sessions;
  metrics: Metrics;
  dashboard: Dashboard | undefined;
  shutDown(): void;
}

/** https://w3c.github.io/webdriver/#processing-model */
export async function handleRequest(
  context: HttpContext,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  try {
    checkCaller(context.config, request);
    const { path, query } = routeOf(context.config, request);
    if (path !== '/status') checkToken(context.config, request, query);
    if (path === '/metrics') {
      const text = await context.metrics.render();
      response.writeHead(200, { 'content-type': 'text/plain; version=0.0.4; charset=utf-8' }).end(text);
    } else if (context.dashboard?.serves(path)) await context.dashboard.serve(path, request, response);
    else respond(response, 200, await route(context, path, request, response));
  } catch (thrown) {
    const refused = thrown instanceof AccessError;
    const { status, code, message, data } = toClassicError(
      refused && thrown.status === 413 ? invalidArgument(thrown.message) : thrown,
    );
    if (refused) response.setHeader('connection', 'close');
    if (refused && thrown.status === 401) response.setHeader('www-authenticate', 'Basic realm="bidi-mapper"');
    respond(response, refused ? thrown.status : status, { error: code, message, stacktrace: '', data });
  }
}

async function route(
  context: HttpContext,
  path: string,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<unknown> {
  const { config, sessions } = context;
  const { method = 'GET' } = request;
  const only = (...methods: string[]): void => {
    if (!methods.includes(method))
      throw new ClassicError('unknown method', `${path} takes ${methods.join(' or ')}, not ${method}`);
  };

  if (path === '/status') {
    only('GET', 'HEAD');
    return sessions.status();
  }
  if (path === '/shutdown') {
    only('GET', 'POST');
    checkOperator(config, request, 'shut the server down');
    if (!trustsClients(config) && sessions.open.some((session) => session.hasExtensions)) {
      throw new AccessError(403, "This could come from an untrusted client's extension; send SIGTERM instead");
    }
    response.on('close', () => context.shutDown());
    return null;
  }
  if (path === '/sessions') {
    only('GET');
    if (!trustsClients(config))
      throw new AccessError(403, 'Only a trusted client may list the sessions; see --trust-clients');
    const running = sessions.open.filter(({ classic, endReason }) => classic && endReason === undefined);
    return running.map(({ id, capabilities }) => ({ id, sessionId: id, capabilities }));
  }
  if (path === '/session') {
    only('POST');
    const client = new Lifetime();
    response.on('close', () => client.end(new Error('The client has gone')));
    const { capabilities } = await readBody(request);
    return (await sessions.create({ capabilities, http: true, socketBase: socketBase(config, request), client }))
      .result;
  }

  const [, id, rest = ''] = /^\/session\/([^/]+)(\/.+)?\/?$/.exec(path) ?? [];
  if (id === undefined) throw new ClassicError('unknown command', `There is no endpoint ${method} ${path}`);
  if (rest === '') only('DELETE');
  const endpoint = rest === '' ? undefined : (await classicCode()).findEndpoint(method, rest);
  const session = sessions.get(id);
  const { classic } = session;
  if (!classic) throw new BidiError('invalid session id', 'A session made with session.new is not served over HTTP');
  const traced = (params: unknown, run: () => Promise<unknown>): Promise<unknown> =>
    session.trace?.command({ protocol: 'classic', method: `${method} ${rest || '/session'}`, params }, run) ?? run();
  if (!endpoint) return traced(undefined, () => session.end('The client ended the session').then(() => null));

  session.requestsOpen++;
  response.on('close', () => session.requestsOpen--);
  const body = method === 'POST' ? await readBody(request) : undefined;
  return traced(body, () => session.run(endpoint.route, () => endpoint.run(classic, body)));
}
