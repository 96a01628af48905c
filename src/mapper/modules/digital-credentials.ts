import type { Protocol } from 'devtools-protocol';
import { SetVirtualWalletBehavior } from '../../bidi/schemas/digital-credentials.ts';
import { command, type Module } from '../command.ts';
import type { Navigable } from '../model/objects.ts';
import { scopedSetting } from '../model/settings.ts';

type Behavior = Protocol.DigitalCredentials.SetVirtualWalletBehaviorRequest;

const METHOD = 'DigitalCredentials.setVirtualWalletBehavior';

const walletBehavior = scopedSetting<Behavior>({
  targets: ['page'],
  apply: (target, behavior = { action: 'clear' }) => target.send(METHOD, behavior),
});

/**
 * In Chromium a frame inherits its parent's wallet behaviour only until it has had one of its own, even if that is
 * cleared. From then on we copy the parent's to it.
 */
const frameBehaviors = new WeakMap<Navigable, Behavior | null>();

const behaviorOf = (navigable: Navigable): Behavior =>
  frameBehaviors.get(navigable) ??
  (navigable.parent ? behaviorOf(navigable.parent) : (navigable.target.setting(walletBehavior) ?? { action: 'clear' }));

export const digitalCredentialsModule = {
  commands: {
    /** https://w3c-fedid.github.io/digital-credentials/#automated-testing */
    'digitalCredentials.setVirtualWalletBehavior': command(
      SetVirtualWalletBehavior,
      async (session, { context, ...given }) => {
        const navigable = context === undefined ? undefined : session.getNavigable(context);
        const behavior = given.action === 'clear' ? null : given;
        await session.browser.abilities.attempt('virtualWallet', async () => {
          if (navigable?.parent) frameBehaviors.set(navigable, behavior);
          else await session.settings.set(walletBehavior, [navigable ?? session], behavior);
          const frames = [...session.navigables.values()].filter((frame) => frameBehaviors.has(frame));
          await Promise.all(
            frames.map((frame) => frame.target.send(METHOD, { ...behaviorOf(frame), frameId: frame.id })),
          );
        });
      },
    ),
  },
} satisfies Module;
