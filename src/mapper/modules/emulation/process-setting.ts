import { unsupportedOperation } from '../../../bidi/errors.ts';
import { CdpError } from '../../../cdp/errors.ts';
import { ignoreGone } from '../../model/gone.ts';
import type { Session, Setting, Target } from '../../model/objects.ts';
import { FRAME_TARGETS, scopedSetting } from '../../model/settings.ts';

const processOf = async (target: Target): Promise<string | undefined> =>
  (await target.unlessBlocked(target.send('Runtime.getIsolateId')))?.id;

/**
 * A setting of which Chromium keeps one value for each process. The first target to set it holds it for all
 * that share its process, which are refused. It ends when that target resets it or leaves.
 */
export class ProcessSetting {
  readonly setting: Setting<string> = scopedSetting({ apply: (target, value) => this.#apply(target, value) });
  readonly #send: (target: Target, value: string | undefined) => Promise<unknown>;

  constructor(send: (target: Target, value: string | undefined) => Promise<unknown>) {
    this.#send = send;
    this.setting.mayRefuse = (target) => {
      const value = target.setting(this.setting);
      return value !== undefined && this.#othersBeside(target).some((other) => other.setting(this.setting) !== value);
    };
  }

  /** Lets another target take over when the holder may have left a process. */
  watch(session: Session): void {
    session.hooks.on('targetAttached', (target) => target.lifetime.own(() => this.#handOver(target)));
    session.hooks.on('navigation', ({ id, target }, { name }) => {
      if (id === target.id && name === 'domContentLoaded') this.#handOver(target);
    });
  }

  async #apply(target: Target, value: string | undefined): Promise<void> {
    const accepted = await this.#attempt(target, value);
    if (value === undefined) return this.#offerToOthers(target);
    if (accepted) return;

    const others = this.#othersBeside(target);
    const [own, ...processes] = await Promise.all([target, ...others].map(processOf));
    // A later command has set another value while we asked for the processes, and answers for itself.
    if (target.setting(this.setting) !== value) return;
    const sharing = others.filter((_, index) => processes[index] === own);
    // If no other target shares the process, the one that held the value has reset it by now, so we ask again.
    const holds =
      sharing.length === 0
        ? await this.#attempt(target, value)
        : sharing.every((other) => other.setting(this.setting) === value);
    if (holds) return;
    throw unsupportedOperation(
      'The tab shares its process with one that has another override. Give each a user context of its own.',
    );
  }

  async #attempt(target: Target, value: string | undefined): Promise<boolean> {
    try {
      await this.#send(target, value);
      return true;
    } catch (error) {
      if (error instanceof CdpError && error.reason.includes('already in effect')) return false;
      throw error;
    }
  }

  #handOver(from: Target): void {
    if (from.setting(this.setting) !== undefined && !from.session.lifetime.ended) this.#offerToOthers(from);
  }

  #offerToOthers(from: Target): void {
    for (const other of this.#othersBeside(from)) {
      this.#attempt(other, other.setting(this.setting)).catch(ignoreGone).catch(from.session.reportError);
    }
  }

  /** The targets that have a value and may share a process with `target`. */
  #othersBeside(target: Target): Target[] {
    return [...target.session.targets].filter(
      (other) =>
        other !== target &&
        other.userContext === target.userContext &&
        FRAME_TARGETS.includes(other.kind) &&
        other.setting(this.setting) !== undefined,
    );
  }
}
