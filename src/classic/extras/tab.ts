import type { ProtocolMapping } from 'devtools-protocol/types/protocol-mapping.js';
import { refusalOf } from '../../mapper/index.ts';
import type { ClassicSession } from '../session.ts';

type Commands = ProtocolMapping.Commands;

/**
 * Makes a CDP call in the current tab, once that is ready for a command. The browser checks many values for us,
 * and its refusal of one is an `invalid argument`.
 */
export function sendToTab<M extends keyof Commands>(
  session: ClassicSession,
  method: M,
  ...params: Commands[M]['paramsType']
): Promise<Commands[M]['returnType']> {
  const { tab } = session;
  return session.read(tab, () =>
    tab.target.send(method, ...params).catch((error: unknown) => {
      throw refusalOf(error) ?? error;
    }),
  );
}
