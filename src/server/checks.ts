import { once } from 'node:events';
import { createServer } from 'node:net';
import WebSocket from 'ws';
import { messageOf } from '../bidi/errors.ts';
import { describeNeed, OLDEST_SUPPORTED } from '../cdp/abilities.ts';
import { attachToBrowser, parseAttachUrl } from '../cdp/attach.ts';
import type { Browser } from '../cdp/browser.ts';
import { CdpError } from '../cdp/errors.ts';
import { findBrowser, resolveProgram } from '../cdp/find.ts';
import { launchBrowser, NO_SANDBOX } from '../cdp/launch.ts';
import { isRoot, smallSharedMemory } from '../cdp/switches.ts';
import { failWith, Lifetime } from '../common/lifetime.ts';
import { Files } from './files.ts';
import { type Config, resolveOptions } from './options.ts';
import type { ServerOptions } from './public-types.ts';
import { startServer } from './server.ts';
import { UNWATCHED } from './watching.ts';

export interface Finding {
  check: string;
  status: 'ok' | 'warn' | 'fail';
  text: string;
  /** How to mend it. */
  remedy?: string;
}

/** A doctor does not wait for a browser that is still to start. */
const ATTACH_MS = 2000;
const UPDATE = 'Use a recent full Chrome or Chromium; `bidi-mapper install-browser` downloads one.';

const ok = (check: string, text: string): Finding => ({ check, status: 'ok', text });
const warn = (check: string, text: string, remedy: string): Finding => ({ check, status: 'warn', text, remedy });
const fail = (check: string, cause: unknown, remedy: string): Finding => ({
  check,
  status: 'fail',
  text: messageOf(cause),
  remedy,
});

/** Checks what usually breaks, for a server with these options. */
export async function* runChecks(options: ServerOptions): AsyncGenerator<Finding> {
  const config = resolveOptions(options);
  yield await checkPort(config);
  const browser = yield* config.attach === undefined ? checkLaunch(config) : checkAttach(config.attach);
  if (!browser) return;
  try {
    yield checkVersion(browser);
    yield await checkExtensions(browser);
    yield* checkAbilities(browser);
    if (!browser.launched) yield await checkFiles(config, browser);
  } finally {
    await browser.close();
  }
  const late = failWith('The session did not finish');
  yield await new Lifetime().within(runSession(config), config.launchTimeout * 1000, late).then(
    () => ok('session', 'Opened a tab, loaded a page and ran a script in it'),
    (error: unknown) =>
      fail('session', error, 'Run the server with --log-level debug and --trace DIR to see where it stops.'),
  );
}

async function checkPort({ host, port }: Config): Promise<Finding> {
  const server = createServer();
  try {
    await once(server.listen(port, host), 'listening');
    server.close();
    return ok('port', `${host}:${port} is free`);
  } catch (error) {
    return fail('port', error, 'Stop the program that has the port, or choose another with --port or --host.');
  }
}

async function* checkLaunch(config: Config): AsyncGenerator<Finding, Browser | undefined> {
  let program: string | undefined;
  try {
    program = config.browser ? resolveProgram(config.browser) : await findBrowser();
    if (!program) throw new Error('No Chrome, Chromium or Edge was found');
    yield ok('browser', program);
  } catch (error) {
    yield fail('browser', error, 'Install one, run `bidi-mapper install-browser`, or give its path with --browser.');
    return undefined;
  }
  const small = smallSharedMemory();
  yield small === undefined
    ? ok('/dev/shm', 'Large enough, or not used on this system')
    : warn(
        '/dev/shm',
        `Only ${small / 2 ** 20} MB, so the browser will use the slower temporary folder`,
        'Give the container --shm-size=1g.',
      );

  const { headless, sandbox, browserArgs: args } = config;
  const options = { program, headless, sandbox, args, excludeSwitches: [], prefs: {}, debuggingPort: false };
  try {
    const browser = await launchBrowser({ ...options, timeoutMs: config.launchTimeout * 1000 });
    yield ok('launch', 'The browser starts');
    if (isRoot()) yield warn('sandbox', 'Off, because Chromium has none for root', 'Run as another user.');
    else
      yield sandbox ? ok('sandbox', 'On') : warn('sandbox', 'Off, as asked', 'Leave out --no-sandbox where you can.');
    return browser;
  } catch (error) {
    yield NO_SANDBOX.test(messageOf(error))
      ? fail('sandbox', error, 'Allow user namespaces (in Docker, by a seccomp profile), or use --no-sandbox.')
      : fail(
          'launch',
          error,
          'Install the libraries that its last lines name; without a display, leave out --no-headless.',
        );
    return undefined;
  }
}

async function* checkAttach(address: string): AsyncGenerator<Finding, Browser | undefined> {
  try {
    const browser = await attachToBrowser(parseAttachUrl(address), ATTACH_MS);
    yield ok('attach', `A browser answers at ${browser.debuggerAddress}`);
    return browser;
  } catch (error) {
    const remedy =
      'Start the browser with --remote-debugging-port and --user-data-dir. It listens on loopback only, so from another container it needs a forwarder.';
    yield fail('attach', error, remedy);
    return undefined;
  }
}

function checkVersion({ abilities, version: { product } }: Browser): Finding {
  if (abilities.major >= OLDEST_SUPPORTED) return ok('version', product);
  const text = `${product} is older than Chrome ${OLDEST_SUPPORTED}, the oldest that is supported`;
  return warn('version', text, UPDATE);
}

/** What the browser cannot do, apart from extensions, which have a check of their own. */
function* checkAbilities({ abilities }: Browser): Generator<Finding> {
  const missing = abilities.missing().filter((name) => name !== 'extensions');
  if (missing.length > 0) yield warn('abilities', missing.map(describeNeed).join('\n'), UPDATE);
}

async function checkExtensions({ connection }: Browser): Promise<Finding> {
  // No extension has this id, so only the kind of refusal is of interest.
  const refusal: unknown = await connection.root
    .send('Extensions.uninstall', { id: '' })
    .catch((error: unknown) => error);
  return refusal instanceof CdpError && (refusal.unknownMethod || /not available/i.test(refusal.reason))
    ? warn(
        'extensions',
        'This browser cannot install extensions',
        'Use a recent full Chrome or Chromium, not the headless shell.',
      )
    : ok('extensions', 'Supported');
}

async function checkFiles(config: Config, browser: Browser): Promise<Finding> {
  const files = new Files(config, browser);
  try {
    await files.createFolder('doctor');
    return ok('files', 'The browser sees our files');
  } catch (error) {
    return warn(
      'files',
      messageOf(error),
      'Extensions, uploads and downloads need a --shared-dir that both can write to.',
    );
  } finally {
    await files.remove();
  }
}

async function runSession(config: Config): Promise<void> {
  const server = await startServer({
    ...config,
    host: '127.0.0.1',
    port: 0,
    token: undefined,
    warm: 0,
    ...UNWATCHED,
    tlsCert: undefined,
    tlsKey: undefined,
  });
  try {
    const socket = new WebSocket(server.webSocketUrl);
    await once(socket, 'open');
    const send = async <T>(method: string, params: object): Promise<T> => {
      socket.send(JSON.stringify({ id: 1, method, params }));
      const reply = JSON.parse(String((await once(socket, 'message'))[0])) as { result?: T; message?: string };
      if (!reply.result) throw new Error(`${method}: ${reply.message}`);
      return reply.result;
    };
    await send('session.new', { capabilities: {} });
    const { context } = await send<{ context: string }>('browsingContext.create', { type: 'tab' });
    await send('browsingContext.navigate', { context, url: 'data:text/html,<title>Healthy</title>', wait: 'complete' });
    const evaluation = { expression: 'document.title', target: { context }, awaitPromise: false };
    const { result } = await send<{ result?: { value: string } }>('script.evaluate', evaluation);
    await send('browsingContext.close', { context });
    if (result?.value !== 'Healthy') throw new Error('The page that loaded was not ours');
  } finally {
    await server.close();
  }
}
