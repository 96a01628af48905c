import type { Protocol } from 'devtools-protocol';
import { z } from 'zod';
import { parse, quote } from '../../bidi/parse.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { sendToTab } from './tab.ts';

type Options = Protocol.WebAuthn.VirtualAuthenticatorOptions;

const PROTOCOLS = {
  'ctap1/u2f': { protocol: 'u2f' },
  ctap2: { protocol: 'ctap2', ctap2Version: 'ctap2_0' },
  ctap2_1: { protocol: 'ctap2', ctap2Version: 'ctap2_1' },
  ctap2_2: { protocol: 'ctap2', ctap2Version: 'ctap2_2' },
} satisfies Record<string, Partial<Options>>;

const EXTENSIONS = new Map<string, keyof Options>([
  ['cmtgKey', 'hasCmtgKey'],
  ['credBlob', 'hasCredBlob'],
  ['hmac-secret', 'hasHmacSecret'],
  ['hmac-secret-mc', 'hasHmacSecretMc'],
  ['largeBlob', 'hasLargeBlob'],
  ['minPinLength', 'hasMinPinLength'],
  ['prf', 'hasPrf'],
]);

/** CDP's signature counter for a credential that has none. */
const NO_COUNTER = -1;

const Flag = z.boolean().optional();
const SignCount = z
  .int()
  .min(0)
  .nullable()
  .transform((count) => count ?? NO_COUNTER);

/** WebDriver writes bytes in base64url, and CDP in base64. */
const Bytes = z
  .string()
  .refine((text) => /^[\w-]*={0,2}$/.test(text), 'base64url')
  .transform((text) => Buffer.from(text, 'base64url').toString('base64'));
const OptionalBytes = Bytes.nullish().transform((bytes) => bytes ?? undefined);
const toBase64Url = (base64: string): string => Buffer.from(base64, 'base64').toString('base64url');

const Authenticator = z.object({
  protocol: z.enum(Object.keys(PROTOCOLS) as (keyof typeof PROTOCOLS)[]),
  transport: z.enum(['usb', 'nfc', 'ble', 'cable', 'hybrid', 'smart-card', 'internal']),
  hasResidentKey: Flag,
  hasUserVerification: Flag,
  isUserConsenting: Flag,
  isUserVerified: Flag,
  defaultBackupEligibility: Flag,
  defaultBackupState: Flag,
  extensions: z.array(z.string()).default([]),
});

const Properties = z.object({
  backupEligibility: Flag,
  backupState: Flag,
  signCount: SignCount.optional(),
  activeCmtgKeyIndex: z.int().optional(),
  generateCmtgKeyOnNextOperation: Flag,
});

const Credential = Properties.extend({
  credentialId: Bytes,
  isResidentCredential: z.boolean(),
  rpId: z.string(),
  privateKey: Bytes,
  userHandle: OptionalBytes,
  signCount: SignCount,
  largeBlob: OptionalBytes,
  userName: z.string().optional(),
  userDisplayName: z.string().optional(),
  cmtgKeys: z.array(Bytes).optional(),
});

function toOptions({ protocol, extensions, isUserConsenting, ...same }: z.infer<typeof Authenticator>): Options {
  const options: Options = { ...same, ...PROTOCOLS[protocol], automaticPresenceSimulation: isUserConsenting };
  for (const extension of extensions) {
    const option = EXTENSIONS.get(extension);
    if (!option) {
      throw new ClassicError(
        'unsupported operation',
        `Chromium's authenticator lacks the extension ${quote(extension)}`,
      );
    }
    Object.assign(options, { [option]: true });
  }
  return options;
}

const serialize = (credential: Protocol.WebAuthn.Credential): object => ({
  ...credential,
  credentialId: toBase64Url(credential.credentialId),
  privateKey: toBase64Url(credential.privateKey),
  userHandle: credential.userHandle && toBase64Url(credential.userHandle),
  largeBlob: credential.largeBlob && toBase64Url(credential.largeBlob),
  cmtgKeys: credential.cmtgKeys?.map(toBase64Url),
  signCount: credential.signCount === NO_COUNTER ? null : credential.signCount,
});

/** Virtual authenticators belong to a tab. From its first such command, the tab no longer sees real ones. */
const send: typeof sendToTab = async (session, method, ...params) => {
  session.mapper.session.browser.abilities.require('virtualAuthenticators');
  await sendToTab(session, 'WebAuthn.enable', {});
  return sendToTab(session, method, ...params);
};

const credentialIdOf = (text: string): string => parse(Bytes, text, 'The credential id');

/** https://w3c.github.io/webauthn/#sctn-automation */
export const webAuthnEndpoints: Endpoints = {
  'POST /webauthn/authenticator': withBody(Authenticator, async (session, body) => {
    return (await send(session, 'WebAuthn.addVirtualAuthenticator', { options: toOptions(body) })).authenticatorId;
  }),

  'DELETE /webauthn/authenticator/:id': (session, _body, authenticatorId) =>
    send(session, 'WebAuthn.removeVirtualAuthenticator', { authenticatorId }),

  'POST /webauthn/authenticator/:id/credential': withBody(Credential, (session, credential, authenticatorId) =>
    send(session, 'WebAuthn.addCredential', { authenticatorId, credential }),
  ),

  'GET /webauthn/authenticator/:id/credentials': async (session, _body, authenticatorId) =>
    (await send(session, 'WebAuthn.getCredentials', { authenticatorId })).credentials.map(serialize),

  'DELETE /webauthn/authenticator/:id/credentials': (session, _body, authenticatorId) =>
    send(session, 'WebAuthn.clearCredentials', { authenticatorId }),

  'DELETE /webauthn/authenticator/:id/credentials/:credential': (session, _body, authenticatorId, id) =>
    send(session, 'WebAuthn.removeCredential', { authenticatorId, credentialId: credentialIdOf(id) }),

  'POST /webauthn/authenticator/:id/credentials/:credential/props': withBody(
    Properties,
    (session, body, authenticatorId, id) =>
      send(session, 'WebAuthn.setCredentialProperties', { ...body, authenticatorId, credentialId: credentialIdOf(id) }),
  ),

  'POST /webauthn/authenticator/:id/uv': withBody(
    z.object({ isUserVerified: z.boolean() }),
    (session, body, authenticatorId) => send(session, 'WebAuthn.setUserVerified', { ...body, authenticatorId }),
  ),
};
