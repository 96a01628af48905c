import type { Protocol } from 'devtools-protocol';
import type { Bluetooth } from 'webdriver-bidi-protocol';
import { BidiError } from '../../../bidi/errors.ts';
import { quote } from '../../../bidi/parse.ts';
import { CdpError } from '../../../cdp/errors.ts';
import type { Session, Target } from '../../model/objects.ts';
import { effect } from '../../model/settings.ts';
import { Simulation } from './simulation.ts';

const EVENT = 'bluetooth.requestDevicePromptUpdated';

const prompts = new WeakMap<Target, Protocol.DeviceAccess.DeviceRequestPromptedEvent>();

export const devicePrompts = effect<true>({
  compute: (target) => target.session.events.enabled(EVENT, target) || undefined,
  // `DeviceAccess` stays enabled, as a client may unsubscribe before it answers the prompt.
  apply: (target, enabled) => enabled && target.send('DeviceAccess.enable'),
});

export function watchDevicePrompts(target: Target): void {
  target.cdp.on('DeviceAccess.deviceRequestPrompted', (prompt) => {
    const { navigable } = target;
    if (!navigable) return;
    prompts.set(target, prompt);
    target.session.events.emit(EVENT, navigable, () => ({
      context: navigable.id,
      prompt: prompt.id,
      devices: prompt.devices.map(({ id, name }) => ({
        id,
        name: name || (target.session.state(Simulation).deviceNames.get(id) ?? null),
      })),
    }));
  });
}

/** https://webbluetoothcg.github.io/web-bluetooth/#bluetooth-handlerequestdeviceprompt-command */
export async function handleRequestDevicePrompt(
  session: Session,
  params: Bluetooth.HandleRequestDevicePromptParameters,
): Promise<void> {
  const { target } = session.getNavigable(params.context);
  const prompt = prompts.get(target);
  const noSuchPrompt = new BidiError('no such prompt', `No open device prompt has the id ${quote(params.prompt)}`);
  if (prompt?.id !== params.prompt) throw noSuchPrompt;
  if (params.accept && !prompt.devices.some(({ id }) => id === params.device)) {
    throw new BidiError('no such device', `The prompt has no device ${quote(params.device)}`);
  }
  prompts.delete(target);
  try {
    if (params.accept) await target.send('DeviceAccess.selectPrompt', { id: prompt.id, deviceId: params.device });
    else await target.send('DeviceAccess.cancelPrompt', { id: prompt.id });
  } catch (error) {
    // No event tells that a prompt has gone with its page.
    throw error instanceof CdpError ? noSuchPrompt : error;
  }
}
