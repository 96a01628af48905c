import { z } from 'zod';
import { SetPermission } from '../../bidi/schemas/permissions.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { sendToTab } from './tab.ts';

const Report = z.object({ message: z.string(), group: z.string().default('default') });
const HandlerMode = z.object({ mode: z.enum(['none', 'autoAccept', 'autoReject']) });
const PaymentMode = z.object({
  mode: z.enum(['none', 'autoAccept', 'autoChooseToAuthAnotherWay', 'autoReject', 'autoOptOut']),
});
const KAnonymity = z.object({ owner: z.string(), name: z.string(), hashes: z.array(z.string()) });

/** The endpoints that web specs add to WebDriver, one or two each. */
export const webPlatformEndpoints: Endpoints = {
  /** https://w3c.github.io/permissions/#webdriver-command-set-permission */
  'POST /permissions': withBody(SetPermission.pick({ descriptor: true, state: true }), async (session, body) => {
    const { mapper, tab, frame } = session;
    const [origin = 'null', embeddedOrigin] = [tab, frame].map(({ url }) => URL.parse(url)?.origin ?? 'null');
    if (origin === 'null') throw new ClassicError('invalid argument', `The page at ${tab.url} has no origin to permit`);
    await mapper.run('permissions.setPermission', {
      ...body,
      origin,
      embeddedOrigin: embeddedOrigin === 'null' ? origin : embeddedOrigin,
      userContext: tab.userContext.id,
    });
  }),

  /** https://w3c.github.io/reporting/#generate-test-report-command */
  'POST /reporting/generate_test_report': withBody(Report, (session, body) =>
    sendToTab(session, 'Page.generateTestReport', body),
  ),

  /** https://html.spec.whatwg.org/multipage/system-state.html#user-agent-automation */
  'POST /custom-handlers/set-mode': withBody(HandlerMode, (session, body) =>
    sendToTab(session, 'Page.setRPHRegistrationMode', body),
  ),

  /** https://w3c.github.io/secure-payment-confirmation/#sctn-automation */
  'POST /secure-payment-confirmation/set-mode': withBody(PaymentMode, (session, body) =>
    sendToTab(session, 'Page.setSPCTransactionMode', body),
  ),

  /** https://w3c.github.io/gpc/#automation */
  'GET /privacy': ({ mapper }) => mapper.session.cdp.send('Browser.getGlobalPrivacyControl'),

  'POST /privacy': withBody(z.object({ gpc: z.boolean() }), ({ mapper }, body) =>
    mapper.session.cdp.send('Browser.setGlobalPrivacyControl', body),
  ),

  /** https://privacycg.github.io/nav-tracking-mitigations/#run-bounce-tracking-mitigations-command */
  'DELETE /storage/run_bounce_tracking_mitigations': async (session) =>
    (await sendToTab(session, 'Storage.runBounceTrackingMitigations')).deletedSites,

  /** Chromium has dropped Protected Audience, so the call has no type, and only older browsers take it. */
  'POST /protected_audience/set_k_anonymity': withBody(KAnonymity, (session, body) =>
    session.read(session.tab, () => session.tab.target.sendRaw('Storage.setProtectedAudienceKAnonymity', body)),
  ),
};
