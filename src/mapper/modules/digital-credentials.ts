import type { Protocol } from 'devtools-protocol';
import { SetVirtualWalletBehavior } from '../../bidi/schemas/digital-credentials.ts';
import { command, type Module } from '../command.ts';
import { scopedSetting } from '../model/settings.ts';

/** In Chromium a frame without a behaviour of its own has that of its tab. */
const walletBehavior = scopedSetting<Protocol.DigitalCredentials.SetVirtualWalletBehaviorRequest>({
  targets: ['page'],
  apply: (target, behavior = { action: 'clear' }) =>
    target.send('DigitalCredentials.setVirtualWalletBehavior', behavior),
});

export const digitalCredentialsModule = {
  commands: {
    /** https://w3c-fedid.github.io/digital-credentials/#automated-testing */
    'digitalCredentials.setVirtualWalletBehavior': command(
      SetVirtualWalletBehavior,
      (session, { context, ...behavior }) => {
        const navigable = context === undefined ? undefined : session.getNavigable(context);
        return navigable?.parent
          ? navigable.target.send('DigitalCredentials.setVirtualWalletBehavior', { ...behavior, frameId: navigable.id })
          : session.settings.set(walletBehavior, [navigable ?? session], behavior.action === 'clear' ? null : behavior);
      },
    ),
  },
} satisfies Module;
