import { randomUUID } from 'node:crypto';
import type { Protocol } from 'devtools-protocol';
import type { Script } from 'webdriver-bidi-protocol';
import { callExpression } from '../../../common/page-source.ts';
import { keepHandle, releaseLater, serializeLogged } from '../../model/logged-values.ts';
import type { Target } from '../../model/objects.ts';
import { createChannel } from './channel.page.ts';

const CONSOLE_PREFIX = 'bidi-mapper-channel-';
/** A page cannot guess this name, and so cannot forge a message. */
const CONSOLE_NAME = CONSOLE_PREFIX + randomUUID();

/** https://w3c.github.io/webdriver-bidi/#create-a-channel */
export function channelExpression({ channel, ownership, serializationOptions }: Script.ChannelProperties): string {
  const properties = JSON.stringify({ channel, ownership, serializationOptions });
  return callExpression(createChannel, CONSOLE_NAME, properties);
}

/** Also true for the channels of an earlier process, whose calls an attached browser replays. */
export const isChannelCall = (call: Protocol.Runtime.ConsoleAPICalledEvent): boolean =>
  call.context?.startsWith(CONSOLE_PREFIX) ?? false;

/** https://w3c.github.io/webdriver-bidi/#event-script-message */
export function watchChannels(target: Target): void {
  const { events } = target.session;
  target.cdp.on('Runtime.consoleAPICalled', ({ context, executionContextId, args: [header, message] }) => {
    if (!context?.startsWith(CONSOLE_NAME) || !message) return;
    const realm = target.realms.get(executionContextId);
    if (!realm) return;
    if (!events.enabled('script.message', realm)) return releaseLater(realm, [message]);
    events.emit('script.message', realm, async () => {
      const { channel, ownership, serializationOptions } = JSON.parse(
        header?.value as string,
      ) as Script.ChannelProperties;
      const owned = ownership === 'root' && message.objectId !== undefined;
      const [[data], handle] = await Promise.all([
        serializeLogged(realm, [message], serializationOptions),
        owned ? keepHandle(realm, message) : undefined,
      ]);
      releaseLater(realm, [message]);
      return { channel, data: (handle ? { ...data, handle } : data) as Script.RemoteValue, source: realm.source };
    });
  });
}
