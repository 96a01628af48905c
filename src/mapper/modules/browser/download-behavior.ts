import { join, resolve } from 'node:path';
import type { Browser } from 'webdriver-bidi-protocol';
import { BidiError } from '../../../bidi/errors.ts';
import type { Session } from '../../model/objects.ts';
import { scopedSetting, scopeOf } from '../../model/settings.ts';
import type { UserContext } from '../../model/user-context.ts';

// CDP sets the behaviour per browser context and not per target, so the setting has no `apply` of its own.
const downloadBehavior = scopedSetting<Browser.DownloadBehavior>();

/** Left to the browser, an untrusted client's downloads would stay in our home folder. */
class UntrustedDownloads {
  behavior: Browser.DownloadBehavior | undefined;
  readonly ready: Promise<void>;

  constructor(session: Session) {
    this.ready = session.options.files.createFolder('downloads').then(
      (destinationFolder) => void (this.behavior = { type: 'allowed', destinationFolder }),
      (error: unknown) => {
        // An attached browser that sees none of our files cannot leave a download among them.
        if (!(error instanceof BidiError && error.code === 'unsupported operation')) throw error;
      },
    );
  }
}

const behaviorOf = (session: Session, userContext: UserContext): Browser.DownloadBehavior | undefined =>
  session.settings.get(downloadBehavior, { top: undefined, userContext }) ??
  (session.options.trusted ? undefined : session.state(UntrustedDownloads).behavior);

/** Where Chromium saves a download, for a browser that does not tell. It overwrites a file of that name. */
export function downloadPathFor(session: Session, userContext: UserContext, fileName: string): string | undefined {
  const behavior = behaviorOf(session, userContext);
  return behavior?.type === 'allowed' ? join(resolve(behavior.destinationFolder), fileName) : undefined;
}

/** Also turns on the download events, which are off until a behaviour is set. */
export async function applyDownloadBehavior(session: Session, userContext: UserContext): Promise<void> {
  if (!session.options.trusted) await session.state(UntrustedDownloads).ready;
  const behavior = behaviorOf(session, userContext);
  return session.cdp.send('Browser.setDownloadBehavior', {
    browserContextId: userContext.browserContextId,
    behavior: behavior ? (behavior.type === 'allowed' ? 'allow' : 'deny') : 'default',
    downloadPath: behavior?.type === 'allowed' ? resolve(behavior.destinationFolder) : undefined,
    eventsEnabled: true,
  });
}

/** https://w3c.github.io/webdriver-bidi/#command-browser-setDownloadBehavior */
export async function setDownloadBehavior(
  session: Session,
  params: Browser.SetDownloadBehaviorParameters,
): Promise<void> {
  const scope = scopeOf(session, params);
  if (params.downloadBehavior?.type === 'allowed')
    await session.options.files.check(params.downloadBehavior.destinationFolder);
  for (const level of scope) session.settings.store(downloadBehavior, level, params.downloadBehavior);
  await Promise.all(
    [...session.userContexts.values()].map((userContext) => applyDownloadBehavior(session, userContext)),
  );
}
