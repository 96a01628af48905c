import { randomUUID } from 'node:crypto';
import type { Script } from 'webdriver-bidi-protocol';
import { BidiError } from '../../../bidi/errors.ts';
import type { Level, Session, Target } from '../../model/objects.ts';
import { scopedSetting, scopeOf } from '../../model/settings.ts';
import { guardPreloadScript } from '../untrusted.ts';
import { channelExpression } from './channel.ts';

interface PreloadScript {
  /** Scripts run in the order in which they were added, whatever their scope. */
  order: number;
  source: string;
  sandbox: string | undefined;
  scope: Level[];
}

/** The id that each target gave to each script. */
const identifiers = new WeakMap<Target, Map<PreloadScript, Promise<{ identifier: string }>>>();

const preloadScripts = scopedSetting<PreloadScript[]>({
  resolve: (lists) => lists.flat().sort((a, b) => a.order - b.order),
  apply(target, scripts = []) {
    const installed = identifiers.get(target) ?? new Map<PreloadScript, Promise<{ identifier: string }>>();
    // A popup's first document exists already when it is attached, though none of its scripts has run.
    const runImmediately = !target.running;
    identifiers.set(target, installed);
    const calls: Promise<unknown>[] = [];
    const wanted = new Set(scripts);
    for (const [script, added] of installed) {
      if (wanted.has(script)) continue;
      installed.delete(script);
      calls.push(added.then((id) => target.send('Page.removeScriptToEvaluateOnNewDocument', id)));
    }
    for (const script of scripts) {
      if (installed.has(script)) continue;
      const { source, sandbox: worldName } = script;
      const added = target.send('Page.addScriptToEvaluateOnNewDocument', { source, worldName, runImmediately });
      installed.set(script, added);
      calls.push(added);
    }
    return Promise.all(calls);
  },
});

/** https://w3c.github.io/webdriver-bidi/#preload-scripts */
export class PreloadScripts {
  readonly #session: Session;
  readonly #byId = new Map<string, PreloadScript>();
  #added = 0;

  constructor(session: Session) {
    this.#session = session;
  }

  async add(params: Script.AddPreloadScriptParameters): Promise<string> {
    const channels = params.arguments?.map(({ value }) => channelExpression(value)) ?? [];
    const script = {
      order: this.#added++,
      source: guardPreloadScript(this.#session, `(${params.functionDeclaration}\n)(${channels.join()})`),
      sandbox: params.sandbox || undefined,
      scope: [...new Set(scopeOf(this.#session, params))],
    };
    const id = randomUUID();
    this.#byId.set(id, script);
    await this.#update(script.scope, (scripts) => [...scripts, script]);
    return id;
  }

  remove(id: string): Promise<void> {
    const script = this.#byId.get(id);
    if (!script) throw new BidiError('no such script', `No preload script has the id ${JSON.stringify(id)}`);
    this.#byId.delete(id);
    return this.#update(script.scope, (scripts) => scripts.filter((other) => other !== script));
  }

  #update(scope: Level[], change: (scripts: PreloadScript[]) => PreloadScript[]): Promise<void> {
    const { settings } = this.#session;
    for (const level of scope) settings.store(preloadScripts, level, change(settings.at(preloadScripts, level) ?? []));
    return settings.sync();
  }
}
