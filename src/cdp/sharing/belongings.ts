import type { Protocol } from 'devtools-protocol';
import type { CdpEventMessage } from '../connection.ts';

/** A tab or worker that the browser has attached, with all that is inside it. It is forgotten as one. */
export class TargetTree {
  readonly targets = new Set<string>();
  /** A download names nothing but the frame that began it. */
  readonly frames = new Set<string>();

  constructor(
    targetId: string,
    readonly context: string,
  ) {
    this.targets.add(targetId);
    this.frames.add(targetId);
  }

  /** Follows an event of one of its CDP sessions. */
  note({ method, params }: CdpEventMessage): void {
    if (method === 'Page.frameAttached') this.frames.add((params as Protocol.Page.FrameAttachedEvent).frameId);
    else if (method === 'Page.frameDetached') {
      const { frameId, reason } = params as Protocol.Page.FrameDetachedEvent;
      if (reason !== 'swap') this.frames.delete(frameId);
    } else if (method === 'Target.attachedToTarget')
      this.targets.add((params as Protocol.Target.AttachedToTargetEvent).targetInfo.targetId);
    else if (method === 'Target.detachedFromTarget')
      this.targets.delete((params as Protocol.Target.DetachedFromTargetEvent).targetId ?? '');
  }
}

/** What one session owns in a shared browser. */
export class Belongings {
  readonly contexts = new Set<string>();
  /** By the id of the CDP session at the root. */
  readonly trees = new Map<string, TargetTree>();
  /** Targets that the session has made and the browser does not attach by itself: hidden pages. */
  readonly unattached = new Set<string>();
  readonly windows = new Set<number>();
  readonly downloads = new Set<string>();

  hasTarget(id: string): boolean {
    return this.unattached.has(id) || [...this.trees.values()].some(({ targets }) => targets.has(id));
  }

  /** Whether an event of the browser's own CDP session is about something of ours. It keeps the lists current. */
  claim({ method, params }: CdpEventMessage): boolean {
    switch (method) {
      case 'Target.attachedToTarget': {
        const { sessionId, targetInfo } = params as Protocol.Target.AttachedToTargetEvent;
        const { targetId, browserContextId = '' } = targetInfo;
        if (!this.contexts.has(browserContextId)) return false;
        this.trees.set(sessionId, new TargetTree(targetId, browserContextId));
        return true;
      }
      case 'Target.detachedFromTarget':
        return this.trees.delete((params as Protocol.Target.DetachedFromTargetEvent).sessionId);
      case 'Browser.downloadWillBegin': {
        const { frameId, guid } = params as Protocol.Browser.DownloadWillBeginEvent;
        if (![...this.trees.values()].some(({ frames }) => frames.has(frameId))) return false;
        this.downloads.add(guid);
        return true;
      }
      case 'Browser.downloadProgress': {
        const { guid, state } = params as Protocol.Browser.DownloadProgressEvent;
        return state === 'inProgress' ? this.downloads.has(guid) : this.downloads.delete(guid);
      }
      default:
        return false;
    }
  }
}
