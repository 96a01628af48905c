import { isDeepStrictEqual } from 'node:util';
import { BidiError, invalidArgument } from '../../bidi/errors.ts';
import { ignoreGone } from './gone.ts';
import type { Effect, Level, Navigable, Origin, Session, Setting, Settings, Target, TargetKind } from './objects.ts';

/** How long a busy renderer gets to take a setting. */
const SETTING_LIMIT_MS = 10_000;

export const FRAME_TARGETS: readonly TargetKind[] = ['page', 'iframe'];
export const ALL_TARGETS: readonly TargetKind[] = [...FRAME_TARGETS, 'worker', 'shared_worker', 'service_worker'];

/** Settings that share one CDP call have no `apply`: one `effect` reads them all, and its module lists it. */
export const effect = <T>(definition: Effect<T>): Effect<T> => definition;

/** By default the nearest level wins. */
export function scopedSetting<T>({
  resolve = (values) => values.at(-1),
  targets,
  apply,
}: Partial<Pick<Setting<T>, 'resolve'> & Pick<Effect<T>, 'targets' | 'apply'>> = {}): Setting<T> {
  const setting: Setting<T> = { resolve };
  if (apply) setting.effect = { targets, apply, compute: (target) => target.setting(setting) };
  return setting;
}

/** The levels that a command's parameters name. https://w3c.github.io/webdriver-bidi/#store-webdriver-configuration */
export function scopeOf(session: Session, params: { contexts?: string[]; userContexts?: string[] }): Level[] {
  if (params.contexts && params.userContexts) throw invalidArgument('Give contexts or userContexts, not both');
  const liveTab = (id: string): Navigable => {
    const tab = session.getTopLevel(id);
    tab.checkAlive();
    return tab;
  };
  return params.contexts?.map(liveTab) ?? params.userContexts?.map((id) => session.getUserContext(id)) ?? [session];
}

export class LiveSettings implements Settings {
  readonly #session: Session;
  readonly #values = new Map<object, WeakMap<Level, unknown>>();
  readonly #effects = new Set<Effect>();
  readonly #applied = new WeakMap<Target, Map<Effect, unknown>>();

  constructor(session: Session) {
    this.#session = session;
  }

  addEffect(added: Effect): void {
    this.#effects.add(added);
  }

  get<T>(setting: Setting<T>, { top, userContext }: Origin): T | undefined {
    const stored = this.#values.get(setting);
    if (!stored) return undefined;
    const values = [stored.get(this.#session), stored.get(userContext), top && stored.get(top)];
    const present = values.filter((value) => value !== undefined) as T[];
    return present.length > 0 ? setting.resolve(present) : undefined;
  }

  at<T>(setting: Setting<T>, level: Level): T | undefined {
    return this.#values.get(setting)?.get(level) as T | undefined;
  }

  store<T>(setting: Setting<T>, level: Level, value: T | null | undefined): void {
    if (setting.effect) this.#effects.add(setting.effect);
    const stored = this.#values.get(setting) ?? new WeakMap<Level, unknown>();
    this.#values.set(setting, stored.set(level, value ?? undefined));
  }

  async set<T>(setting: Setting<T>, scope: Level[], value: T | null | undefined): Promise<void> {
    const before = scope.map((level) => this.at(setting, level));
    for (const level of scope) this.store(setting, level, value);
    try {
      await this.#applyToAll((target, answer) => confirm(target, answer, setting.mayRefuse?.(target) ?? false));
    } catch (error) {
      for (const [index, level] of scope.entries()) {
        // A later command may have set another value meanwhile.
        if (this.at(setting, level) === (value ?? undefined)) this.store(setting, level, before[index]);
      }
      await this.sync().catch(this.#session.reportError);
      throw error;
    }
  }

  sync(): Promise<void> {
    return this.#applyToAll((target, answer) => target.unlessBlocked(answer));
  }

  async #applyToAll(wait: (target: Target, answer: Promise<unknown>) => Promise<unknown>): Promise<void> {
    const answers: Promise<unknown>[] = [];
    for (const target of this.#session.targets) {
      // A crashed target gets what it has missed when it is navigated again.
      const sent = target.crashed ? [] : this.applyTo(target);
      if (sent.length > 0) answers.push(wait(target, Promise.all(sent)));
    }
    await Promise.all(answers);
  }

  applyTo(target: Target): Promise<unknown>[] {
    const applied = this.#applied.get(target) ?? new Map<Effect, unknown>();
    this.#applied.set(target, applied);
    const calls: Promise<unknown>[] = [];
    for (const each of this.#effects) {
      if (!(each.targets ?? FRAME_TARGETS).includes(target.kind)) continue;
      const [value, previous] = [each.compute(target), applied.get(each)];
      if (value === previous || isDeepStrictEqual(value, previous)) continue;
      applied.set(each, value);
      const call = each.apply(target, value, previous)?.catch((error: unknown) => {
        // A call that a crash cut short is sent again to the next renderer.
        if (target.crashed && applied.get(each) === value) applied.set(each, previous);
        ignoreGone(error);
      });
      if (call) calls.push(call);
    }
    return calls;
  }
}

/**
 * Waits until the renderer has taken a setting, and fails if it stays silent. A renderer that is held by a prompt or a
 * navigation takes its calls before the page's next task, so there silence is success unless it `mayRefuse` them.
 */
async function confirm(target: Target, answer: Promise<unknown>, mayRefuse: boolean): Promise<void> {
  const { top, session } = target;
  // A stopped service worker, or a worker that waits in `Atomics.wait`, answers only when it next runs.
  if (!top || !FRAME_TARGETS.includes(target.kind)) {
    await target.unlessBlocked(answer);
    return;
  }
  const answered = answer.then(() => true);
  const taken = mayRefuse
    ? await session.lifetime.within(answered, SETTING_LIMIT_MS, () => false)
    : ((await target.unlessBlocked(answered, SETTING_LIMIT_MS)) ?? target.blocked);
  if (taken || target.lifetime.ended) return;
  const message = `The tab ${top.id} has not answered for ${SETTING_LIMIT_MS / 1000} s, so the setting was not made`;
  throw new BidiError('unknown error', message);
}
