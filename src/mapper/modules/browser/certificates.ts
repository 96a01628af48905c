import type { Session } from '../../model/objects.ts';
import { scopedSetting } from '../../model/settings.ts';

export const acceptInsecureCerts = scopedSetting<boolean>({
  apply: (target, ignore = false) => target.send('Security.setIgnoreCertificateErrors', { ignore }),
});

/**
 * Shared and service workers obey only the switch for the whole browser. That would overrule a user context
 * which insists on valid certificates, so it is on only while there is none.
 */
export async function applyToBrowser(session: Session): Promise<void> {
  if (!session.options.acceptInsecureCerts) return;
  const ignore = [...session.userContexts.values()].every(
    (level) => session.settings.at(acceptInsecureCerts, level) !== false,
  );
  await session.cdp.send('Security.setIgnoreCertificateErrors', { ignore });
}
