import type { Script } from 'webdriver-bidi-protocol';
import { z } from 'zod';
import { messageOf } from '../../bidi/errors.ts';
import { Code, inRealm, ObjectRef, type Realm, RealmGoneError } from '../../mapper/index.ts';
import { callDeep, callInGroup } from '../call.ts';
import { type Endpoints, type Handler, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { reachableWindows, runScript, type ScriptKind } from '../page/script.page.ts';
import { ELEMENT_KEY, FRAME_KEY, Reference, SHADOW_ROOT_KEY, toJson, WINDOW_KEY } from '../references.ts';

const REFERENCE_KEYS = [ELEMENT_KEY, SHADOW_ROOT_KEY, FRAME_KEY, WINDOW_KEY] as const;

/** A reference among a script's arguments. The page finds its object by `path`, once that is filled in. */
interface Slot {
  key: (typeof REFERENCE_KEYS)[number];
  id: string;
  path: number[];
}

/** Copies JSON, with a marker in the place of each reference. https://w3c.github.io/webdriver/#dfn-json-deserialize */
function extractReferences(value: unknown, slots: Slot[]): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => extractReferences(item, slots));
  const key = REFERENCE_KEYS.find((each) => each in value);
  if (!key)
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, extractReferences(item, slots)]));
  const id = (value as Record<string, unknown>)[key];
  if (typeof id !== 'string') throw new ClassicError('invalid argument', `body.args: expected a string in ${key}`);
  const path: number[] = [];
  slots.push({ key, id, path });
  return { [ELEMENT_KEY]: path };
}

function runInRealm(realm: Realm, source: string, kind: ScriptKind, rawArgs: unknown[]): Promise<Script.RemoteValue> {
  return realm.objects.use(async (group) => {
    const slots: Slot[] = [];
    const args = extractReferences(rawArgs, slots);
    const references: (Reference | ObjectRef)[] = [];
    for (const { key, id, path } of slots) {
      path.push(references.length);
      if (key === ELEMENT_KEY || key === SHADOW_ROOT_KEY) {
        references.push(new Reference(id, key === ELEMENT_KEY ? 'element' : 'shadow root'));
        continue;
      }
      const navigable = realm.session.navigables.get(id);
      const name = key === FRAME_KEY ? 'frame' : 'window';
      if (!navigable || (navigable.parent !== undefined) !== (name === 'frame')) {
        throw new ClassicError(`no such ${name}`, `No ${name} has the handle ${JSON.stringify(id)}`);
      }
      // CDP cannot name another frame's window in this realm, so the page has to walk to it.
      const windows = await callInGroup(realm, group, { main: reachableWindows, args: [], result: 'deep' });
      const found = windows.deepSerializedValue!.value as Script.WindowProxyRemoteValue[];
      const index = found.findIndex(({ value }) => value.context === id);
      if (index < 0) throw new ClassicError('unsupported operation', `No script can reach the ${name} ${id} from here`);
      path.push(index);
      references.push(new ObjectRef(windows.objectId!));
    }
    const call = { main: runScript, args: [new Code(source), kind, args, ELEMENT_KEY, ...references] };
    return callDeep(realm, call).catch((error: unknown) => {
      // Nothing is left in the page that could end the script, so only its timeout or a prompt can.
      if (messageOf(error).endsWith('Promise was collected')) return realm.lifetime.wait<never>(() => {});
      throw error;
    });
  });
}

function executing(result: 'return' | 'callback'): Handler {
  return withBody(z.object({ script: z.string(), args: z.array(z.unknown()) }), async (session, { script, args }) => {
    const { frame } = session;
    const awaits = /\bawait\b/.test(script);
    const source = `${awaits ? 'async ' : ''}function(){${script}\n}`;
    const kind = awaits && result === 'callback' ? 'callback in async body' : result;
    const limit = session.timeouts.script;
    const value = await session.act(frame, () => {
      session.command.useOwnLimit();
      const running = inRealm(frame, undefined, (realm) => runInRealm(realm, source, kind, args)).catch(
        (error: unknown) => {
          if (!(error instanceof RealmGoneError)) throw error;
          throw new ClassicError('javascript error', 'The document was unloaded while waiting for the result');
        },
      );
      return session.command.lifetime.within(running, limit, () => {
        throw new ClassicError('script timeout', `The script did not finish within ${limit} ms`);
      });
    });
    return value && toJson(frame.session, value);
  });
}

export const scriptEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#execute-script */
  'POST /execute/sync': executing('return'),

  /** https://w3c.github.io/webdriver/#execute-async-script */
  'POST /execute/async': executing('callback'),
};
