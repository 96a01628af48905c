import { machine, release, type } from 'node:os';
import { z } from 'zod';
import { checkCdpAllowed, refusalOf, untilPrompt } from '../../mapper/index.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import type { ClassicSession } from '../session.ts';
import { permitGeolocation } from './emulation.ts';
import { sendToTab } from './tab.ts';

/** A heap snapshot travels whole, as a string in one reply. */
const MAX_SNAPSHOT_CHARACTERS = 256 * 2 ** 20;

const CdpCommand = z.object({ cmd: z.string(), params: z.record(z.string(), z.unknown()).nullish() });

async function sendCdp(session: ClassicSession, { cmd, params }: z.infer<typeof CdpCommand>): Promise<unknown> {
  const { mapper, tab } = session;
  checkCdpAllowed(mapper.session);
  if (cmd === 'Emulation.setGeolocationOverride') await permitGeolocation(session);
  const answer = tab.target.sendRaw(cmd, params ?? undefined).catch((error: unknown) => {
    throw refusalOf(error) ?? error;
  });
  return untilPrompt(tab, answer);
}

async function heapSnapshot(session: ClassicSession): Promise<string> {
  const chunks: string[] = [];
  let size = 0;
  session.command.lifetime.own(
    session.tab.target.cdp.on('HeapProfiler.addHeapSnapshotChunk', ({ chunk }) => {
      size += chunk.length;
      if (size <= MAX_SNAPSHOT_CHARACTERS) chunks.push(chunk);
    }),
  );
  await sendToTab(session, 'HeapProfiler.takeHeapSnapshot', {});
  // V8 keeps tracking the ids of objects after a snapshot, which slows the page.
  await sendToTab(session, 'HeapProfiler.disable');
  if (size <= MAX_SNAPSHOT_CHARACTERS) return chunks.join('');
  throw new ClassicError('unsupported operation', 'The heap snapshot is larger than 256 MB');
}

const lifecycle = (state: 'frozen' | 'active') => async (session: ClassicSession) => {
  await sendToTab(session, 'Page.setWebLifecycleState', { state });
};

/** chromedriver's own endpoints: raw CDP, the state of the page, and what it has kept of the JSON wire protocol. */
export const chromiumEndpoints: Endpoints = {
  'POST /goog/cdp/execute': withBody(CdpCommand, sendCdp),
  'POST /chromium/send_command_and_get_result': withBody(CdpCommand, sendCdp),
  'POST /chromium/send_command': withBody(CdpCommand, async (session, body) => {
    await sendCdp(session, body);
  }),

  'GET /chromium/heap_snapshot': heapSnapshot,
  'POST /goog/page/freeze': lifecycle('frozen'),
  'POST /goog/page/resume': lifecycle('active'),

  'GET /screenshot/full': (session) => {
    const { tab, mapper } = session;
    return session.read(tab, async () => {
      await session.activate(tab);
      return (await mapper.run('browsingContext.captureScreenshot', { context: tab.id, origin: 'document' })).data;
    });
  },

  'GET /is_loading': ({ tab: { navigation } }) => navigation.pending || navigation.readyState !== 'complete',

  'GET /alert': ({ tab }) => tab.prompt !== undefined,

  /** The wire protocol's mouse is not that of Perform Actions, and no endpoint is left to move it from the corner. */
  'POST /click': withBody(z.object({ button: z.int().min(0).max(2).default(0) }), async (session, { button }) => {
    const { tab, mapper } = session;
    await session.act(tab, () =>
      mapper.run('input.performActions', {
        context: tab.id,
        actions: [
          {
            type: 'pointer',
            id: 'wire protocol mouse',
            actions: [
              { type: 'pointerDown', button },
              { type: 'pointerUp', button },
            ],
          },
        ],
      }),
    );
    await session.settle(tab);
  }),

  /** The application cache is gone from the web, and chromedriver answers with a status of its own instead. */
  'GET /application_cache/status': ({ mapper }) => ({
    ready: true,
    message: 'The session is ready for commands',
    build: { version: mapper.session.browser.version.product },
    os: { name: type(), version: release(), arch: machine() },
  }),
};
