import type { Script } from 'webdriver-bidi-protocol';
import { formatSharedId, type Navigable, parseSharedId, type Session } from '../mapper/index.ts';
import { ClassicError } from './errors.ts';

export const ELEMENT_KEY = 'element-6066-11e4-a52e-4f735466cecf';
export const SHADOW_ROOT_KEY = 'shadow-6066-11e4-a52e-4f735466cecf';
export const FRAME_KEY = 'frame-075b-4da1-b6ba-e579c2d3230a';
export const WINDOW_KEY = 'window-fcc6-11e5-b4f8-330a88ab9d7f';

/** An element or a shadow root that the client has named. Its id is the node's `sharedId`. */
export class Reference {
  constructor(
    readonly id: string,
    readonly kind: 'element' | 'shadow root' = 'element',
  ) {}

  static to({ id: context, documentId }: Navigable, backendNodeId: number): Reference {
    return new Reference(formatSharedId({ context, documentId, backendNodeId }));
  }

  /** The node's CDP id, unless the id alone shows that it is no node of the frame's document. */
  backendNodeIdIn(frame: Navigable): number {
    const node = parseSharedId(this.id);
    if (node?.context !== frame.id) {
      const message = `The ${this.kind} ${JSON.stringify(this.id)} is not known in the current browsing context`;
      throw new ClassicError(`no such ${this.kind}`, message);
    }
    if (node.documentId !== frame.documentId) throw this.stale();
    return node.backendNodeId;
  }

  stale(): ClassicError {
    const code = this.kind === 'element' ? 'stale element reference' : 'detached shadow root';
    return new ClassicError(code, `The ${this.kind} ${this.id} is no longer in the document`);
  }
}

/** Turns the remote value of a JSON clone into classic's JSON. */
export function toJson(session: Session, root: Script.RemoteValue): unknown {
  // A node or window has its value only where it first occurs.
  const repeated = new Map<string, unknown>();

  const convert = (remote: Script.RemoteValue): unknown => {
    if (!('internalId' in remote) || remote.internalId === undefined) return convertValue(remote);
    if (!repeated.has(remote.internalId)) repeated.set(remote.internalId, convertValue(remote));
    return repeated.get(remote.internalId);
  };

  const convertValue = (remote: Script.RemoteValue): unknown => {
    switch (remote.type) {
      case 'string':
      case 'boolean':
        return remote.value;
      case 'number':
        return typeof remote.value === 'number' ? remote.value : remote.value === '-0' ? 0 : null;
      case 'array':
        return remote.value?.map(convert);
      case 'object':
        return Object.fromEntries((remote.value ?? []).map(([key, value]) => [key as string, convert(value)]));
      case 'node':
        return { [remote.value?.nodeType === 11 ? SHADOW_ROOT_KEY : ELEMENT_KEY]: remote.sharedId };
      case 'window': {
        const navigable = session.navigables.get(remote.value.context);
        if (!navigable) throw new ClassicError('stale element reference', 'The returned window has been closed');
        return { [navigable.parent ? FRAME_KEY : WINDOW_KEY]: navigable.id };
      }
      default:
        return null;
    }
  };

  return convert(root);
}
