import { CdpError, UnsupportedError } from './errors.ts';

/** An older browser gets a warning. */
export const OLDEST_SUPPORTED = 131;

interface Ability {
  /** What a user gets from it, as the subject of an error message. */
  what: string;
  /**
   * The oldest major version that may have it. A browser refuses a method that it lacks, so for a method this is one
   * above the newest version seen without. It ignores a parameter that it lacks, so there it is the oldest seen with.
   */
  since: number;
  /** The headless shell lacks it in every version. */
  fullBrowser?: true;
  /** The oldest headless shell seen with it, where the full browser has had it for longer. */
  shellSince?: number;
  /** Without it we take an older way, and a user loses nothing. */
  fallback?: true;
  /** What happens without it, if the command is not refused because the rest of it works. */
  partial?: string;
}

/** All that differs between the browsers that we support. docs/browsers.md shows this table. */
export const ABILITIES = {
  extensions: { what: 'Installing extensions', since: 131, fullBrowser: true },
  navigationStartEvent: { what: 'Reporting a navigation before its request', since: 134, fallback: true },
  downloadPath: { what: 'Reporting where a download was saved', since: 138, fallback: true },
  networkRules: { what: 'Going offline by rule', since: 142, fallback: true },
  offlineWorkerSockets: {
    what: "Failing a service worker's new WebSocket while offline",
    since: 150,
    partial: 'It may stay connecting',
  },
  lastingOffline: {
    what: 'Telling the first script of a new process that it is offline',
    since: 156,
    partial: 'Later scripts are told',
  },
  // With our extension installed, Chromium 150 crashes.
  headerRules: {
    what: 'Adding extra headers to WebSockets and prefetched pages',
    since: 156,
    fullBrowser: true,
    partial: 'They go without',
  },
  rawHandshakeHeaders: { what: 'Adding headers to WebSockets by raw CDP', since: 156, partial: 'They go without' },
  preferences: {
    what: 'Reading prefs and localState',
    since: 131,
    fullBrowser: true,
    partial: 'Listed in `mapper:ignored`',
  },
  backForwardCache: {
    what: 'Restoring a page from the back/forward cache',
    since: 131,
    fullBrowser: true,
    partial: 'It is loaded anew',
  },
  trimmedLabels: { what: 'Computing a label without outer spaces', since: 156, fallback: true },
  ownCookies: { what: 'Sending other cookies in place of the stored ones', since: 150 },
  nullOrigin: {
    what: 'Keeping `Origin: null` beside extra headers when a form is redirected to another origin',
    since: 156,
    partial: 'It has no `Origin`',
  },
  exactBodies: {
    what: 'Collecting text bodies that are not UTF-8 byte for byte',
    since: 150,
    partial: 'They come as UTF-8',
  },
  sharedWorkerOverrides: {
    what: 'Applying overrides from the start of a shared worker',
    since: 143,
    partial: 'Its first steps can escape them',
  },
  bluetooth: { what: 'Simulating Bluetooth', since: 132 },
  geolocationMotion: { what: 'Emulating altitude, heading and speed', since: 138 },
  formFactors: { what: 'Overriding the client hint for form factors', since: 143 },
  embeddedPermissions: { what: 'Setting a permission for an embedded origin', since: 143 },
  liveLanguage: {
    what: 'Changing navigator.language in a page that has read it',
    since: 150,
    partial: 'It changes with the next document',
  },
  delegatedPermissions: {
    what: 'Passing a permission on to a cross-site frame',
    since: 150,
    partial: 'The frame goes without',
  },
  overlayScrollbars: { what: 'Emulating overlay scrollbars', since: 150 },
  mobileLayout: { what: 'Overriding the viewport meta tag or the text layout', since: 156 },
  virtualWallet: { what: 'Simulating a wallet for digital credentials', since: 151 },
  screenRecording: { what: 'Recording a screencast', since: 151 },
  // An older headless shell crashes when a page uses one.
  virtualAuthenticators: { what: 'Adding virtual authenticators', since: 131, shellSince: 143 },
  windowStates: {
    what: 'Resizing a window that is maximized or full screen',
    since: 131,
    shellSince: 143,
    partial: 'It keeps its size',
  },
  cast: { what: 'Casting', since: 131, fullBrowser: true },
  fedCm: { what: 'Answering FedCM dialogs', since: 131, fullBrowser: true },
  protocolHandlers: { what: 'Registering protocol handlers', since: 131, fullBrowser: true },
  lastingPosture: {
    what: 'Showing a device posture to a page that has not yet asked for it',
    since: 156,
    partial: 'It sees only later changes',
  },
  displayFeatures: { what: 'Emulating display features', since: 132 },
  globalPrivacyControl: { what: 'Setting Global Privacy Control', since: 151 },
} as const satisfies Record<string, Ability>;

export type AbilityName = keyof typeof ABILITIES;

/** What one browser can do. Modules ask for an ability by name, and never look at a version. */
export class Abilities {
  readonly major: number;
  readonly headlessShell: boolean;
  readonly #product: string;
  /** What the browser has turned down although its version should have it, as a fork or a gateway may. */
  readonly #refused = new Set<AbilityName>();

  /** `product` is that of `Browser.getVersion`, such as `Chrome/156.0.8078.149`. */
  constructor(product: string) {
    this.#product = product;
    // A browser that hides its version is taken for a new one, and then tells us by its refusals.
    this.major = Number(/\/(\d+)/.exec(product)?.[1] ?? Infinity);
    this.headlessShell = product.startsWith('HeadlessChrome/');
  }

  has(name: AbilityName): boolean {
    const { since, fullBrowser, shellSince = since }: Ability = ABILITIES[name];
    const offered = this.headlessShell ? !fullBrowser && this.major >= shellSince : this.major >= since;
    return offered && !this.#refused.has(name);
  }

  /** Throws an error that names the browser that is needed. A client gets it as `unsupported operation`. */
  require(name: AbilityName): void {
    if (!this.has(name)) throw this.#lack(name);
  }

  /**
   * Runs `use` if the browser has the ability, and else `fallback`; without one it fails as `require` does.
   * A browser that does not know a method which `use` calls lacks the ability from then on.
   */
  async attempt<T>(name: AbilityName, use: () => Promise<T>, fallback?: () => Promise<T>): Promise<T> {
    if (this.has(name)) {
      try {
        return await use();
      } catch (error) {
        if (!(error instanceof CdpError && error.unknownMethod)) throw error;
        this.#refused.add(name);
      }
    }
    if (!fallback) throw this.#lack(name);
    return fallback();
  }

  /** What a user must do without. */
  missing(): AbilityName[] {
    return (Object.entries(ABILITIES) as [AbilityName, Ability][])
      .filter(([name, { fallback }]) => !fallback && !this.has(name))
      .map(([name]) => name);
  }

  #lack(name: AbilityName): UnsupportedError {
    const refusal = this.#refused.has(name) ? ', which does not offer it' : '';
    return new UnsupportedError(`${describeNeed(name)}; this is ${this.#product}${refusal}`);
  }
}

export function describeNeed(name: AbilityName): string {
  const { what, since, fullBrowser, shellSince }: Ability = ABILITIES[name];
  const shell = shellSince ? `, or the headless shell ${shellSince} or later` : '';
  return `${what} needs Chrome ${since} or later${fullBrowser ? ', and not the headless shell' : shell}`;
}
