import type { CdpSession } from '../../cdp/session.ts';
import type { Lifetime } from '../../common/lifetime.ts';

/** The target that the objects live in. */
interface Host {
  readonly cdp: CdpSession;
  readonly lifetime: Lifetime;
}

/** A CDP object group, with the nodes that have been looked up in it. */
export interface ObjectGroup {
  readonly name: string;
  readonly nodes: Map<string, string>;
  users: number;
}

const GROUP_LIFE_MS = 1000;
let lastGroup = 0;

/**
 * CDP keeps every object that it returns alive until we release it. Commands share a group, which is
 * released in one call when it is a second old and its last user is done.
 */
export class ObjectGroups {
  readonly #target: Host;
  #current: ObjectGroup | undefined;

  constructor(target: Host) {
    this.#target = target;
  }

  async use<T>(work: (group: ObjectGroup) => Promise<T>): Promise<T> {
    const group = (this.#current ??= this.#open());
    group.users++;
    try {
      return await work(group);
    } finally {
      this.#leave(group);
    }
  }

  #open(): ObjectGroup {
    const group = { name: `bidi-${++lastGroup}`, nodes: new Map<string, string>(), users: 1 };
    this.#target.lifetime.setTimeout(() => {
      this.#current = undefined;
      this.#leave(group);
    }, GROUP_LIFE_MS);
    return group;
  }

  #leave(group: ObjectGroup): void {
    if (--group.users === 0) this.#target.cdp.post('Runtime.releaseObjectGroup', { objectGroup: group.name });
  }
}
