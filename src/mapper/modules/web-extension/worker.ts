import { isJsonObject } from '../../../bidi/json.ts';
import { CdpError } from '../../../cdp/errors.ts';
import { ignoreGone } from '../../model/gone.ts';
import type { Session, Target } from '../../model/objects.ts';
import { callInTarget, PageError } from '../../model/page-function.ts';
import { ManifestError, readManifest } from './manifest.ts';
import { untilStarted } from './worker.page.ts';

/** A worker that is busy for longer than this is left to start in its own time. */
const START_PATIENCE_MS = 10_000;

async function declaresWorker(folder: string): Promise<boolean> {
  try {
    const { background } = await readManifest(folder);
    return isJsonObject(background) && typeof background.service_worker === 'string';
  } catch (error) {
    // Chromium has accepted this manifest, and is the more lenient reader.
    if (error instanceof ManifestError) return false;
    throw error;
  }
}

/**
 * Loads the extension in `folder`, and waits for the first run of its service worker. Chromium answers before that,
 * so the next navigation would overtake the proxy, the rules or the listeners that the worker sets up.
 */
export async function loadAndStart(session: Session, folder: string, load: () => Promise<string>): Promise<string> {
  const waiting = session.lifetime.child();
  const workers: Target[] = [];
  waiting.own(session.hooks.on('targetAttached', (target) => target.kind === 'service_worker' && workers.push(target)));
  try {
    const id = await load();
    if (!(await declaresWorker(folder))) return id;
    const isOwn = (target: Target): boolean =>
      target.kind === 'service_worker' && target.info.url.startsWith(`chrome-extension://${id}/`);
    const start = async (): Promise<void> => {
      const worker =
        workers.find(isOwn) ??
        (await waiting.wait<Target>((resolve) =>
          session.hooks.on('targetAttached', (target) => isOwn(target) && resolve(target)),
        ));
      await worker.ready;
      // A script that throws ends its worker, and the extension is installed all the same.
      await callInTarget(worker.cdp, untilStarted).catch((error: unknown) => {
        if (!(error instanceof PageError || error instanceof CdpError)) ignoreGone(error);
      });
    };
    await waiting.within(start(), START_PATIENCE_MS, () => {});
    return id;
  } finally {
    waiting.end(new Error('The wait is over'));
  }
}
