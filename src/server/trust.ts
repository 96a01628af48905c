import { BidiError } from '../bidi/errors.ts';
import { isJsonObject } from '../bidi/json.ts';
import { quote } from '../bidi/quote.ts';
import { normalizeSwitch, switchName } from '../cdp/switches.ts';
import type { Capabilities } from './capabilities.ts';

/** Chromium has many switches that start a program or name a file, and gains more. So we list the others. */
const HARMLESS_SWITCHES = new RegExp(
  `^(${[
    'accept-lang|lang|user-agent|headless|incognito|guest|kiosk|start-maximized|start-fullscreen|window-size|window-position',
    'screen-info|hide-scrollbars|force-device-scale-factor|force-color-profile|force-dark-mode|force-prefers-[a-z-]+',
    'font-render-hinting|mute-audio|autoplay-policy|use-fake-device-for-media-stream|use-fake-ui-for-media-stream',
    'proxy-server|proxy-bypass-list|no-proxy-server|host-resolver-rules|ignore-certificate-errors(-spki-list)?',
    'allow-insecure-localhost|allow-running-insecure-content|no-first-run|no-default-browser-check|enable-automation',
    'remote-allow-origins|log-level|deny-permission-prompts|enable-unsafe-swiftshader|disable-(blink-)?features',
    'disable-(gpu|dev-shm-usage|extensions|infobars|notifications|popup-blocking|quic|sync|translate|default-apps)',
    'disable-(background-[a-z-]+|backgrounding-[a-z-]+|renderer-backgrounding|component-update|software-rasterizer)',
    'disable-(search-engine-choice-screen|smooth-scrolling|back-forward-cache)',
  ].join('|')})$`,
);

/** Many test suites pass these by habit. Whether there is a sandbox is for the operator to say. */
const IGNORED_SWITCHES = new Set(['no-sandbox', 'disable-setuid-sandbox']);

const HARMLESS_PREFS =
  /^(intl|autofill|translate|safebrowsing|credentials_enable_\w+|download\.prompt_for_download|plugins\.always_open_pdf_externally|profile\.(password_manager_\w+|(managed_)?default_content_setting\w*|content_settings|block_third_party_cookies|cookie_controls_mode))(\.|$)/;

/** How many levels of a preference's path `HARMLESS_PREFS` looks at. */
const PREF_LEVELS = 2;

/** The path of the first preference that is not known to be harmless. */
function harmfulPreference(tree: Record<string, unknown>, prefix = '', level = 1): string | undefined {
  for (const [key, value] of Object.entries(tree)) {
    const path = prefix + key;
    if (HARMLESS_PREFS.test(path)) continue;
    const found =
      isJsonObject(value) && level < PREF_LEVELS && path.length < 80
        ? harmfulPreference(value, `${path}.`, level + 1)
        : path;
    if (found !== undefined) return found;
  }
  return undefined;
}

/** Without these the browser would use the key ring of our user. */
const KEPT_SWITCHES = new Set(['password-store', 'use-mock-keychain']);

/** The capabilities as an untrusted client may have them. Throws if it asks for more. */
export function restrictCapabilities(capabilities: Capabilities): Capabilities {
  const refuse = (what: string): never => {
    throw new BidiError('session not created', `Only a trusted client may set ${what}; see --trust-clients`);
  };
  const { proxy, 'goog:chromeOptions': options = {} } = capabilities;
  if (options.binary) refuse('goog:chromeOptions.binary');
  if (options.debuggerAddress) refuse('goog:chromeOptions.debuggerAddress');
  if (proxy?.proxyType === 'pac' && !/^(https?|data):/.test(proxy.proxyAutoconfigUrl))
    refuse('a proxy script in a file');
  const args = options.args?.map(normalizeSwitch).filter((arg) => !IGNORED_SWITCHES.has(switchName(arg)));
  for (const arg of args ?? []) {
    if (!arg.startsWith('--') || !HARMLESS_SWITCHES.test(switchName(arg)))
      refuse(`the switch ${quote(arg.split('=')[0])}`);
  }
  const preference = harmfulPreference(options.prefs ?? {});
  if (preference !== undefined) refuse(`the preference ${quote(preference)}`);
  const excludeSwitches = options.excludeSwitches?.filter((name) => !KEPT_SWITCHES.has(switchName(name)));
  return { ...capabilities, 'goog:chromeOptions': { ...options, args, excludeSwitches, localState: undefined } };
}
