import { unsupportedOperation } from '../../../bidi/errors.ts';
import { SetBypassCsp, SetViewport } from '../../../bidi/schemas/browsing-context.ts';
import * as schemas from '../../../bidi/schemas/emulation.ts';
import { command, type Module } from '../../command.ts';
import type { Session, Setting } from '../../model/objects.ts';
import { scopedSetting, scopeOf } from '../../model/settings.ts';
import * as device from './device.ts';
import { checkFeatures, emulatedMedia, forcedColorsTheme, mediaFeatures } from './media.ts';
import { geolocation, locale, timezone, toPosition } from './region.ts';
import { clientHints, OwnClientHints, userAgent, userAgentOverride, watchWorker } from './user-agent.ts';

const bypassCsp = scopedSetting<true>({
  apply: (target, enabled) => target.send('Page.setBypassCSP', { enabled: enabled === true }),
});

const scriptingEnabled = scopedSetting<false>({
  apply: (target, enabled) => target.send('Emulation.setScriptExecutionDisabled', { value: enabled === false }),
});

const set = <T>(
  session: Session,
  scope: Parameters<typeof scopeOf>[1],
  setting: Setting<T>,
  value: NoInfer<T> | null,
) => session.settings.set(setting, scopeOf(session, scope), value);

/** Every override but the network conditions, which are in the network module. */
export const emulationModule = {
  effects: [device.deviceMetrics, device.frameScreen, emulatedMedia, userAgentOverride],

  commands: {
    /** https://w3c.github.io/webdriver-bidi/#command-browsingContext-setBypassCSP */
    'browsingContext.setBypassCSP': command(SetBypassCsp, (session, params) =>
      set(session, params, bypassCsp, params.bypass),
    ),

    'browsingContext.setViewport': command(SetViewport, device.setViewport),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setForcedColorsModeThemeOverride */
    'emulation.setForcedColorsModeThemeOverride': command(schemas.SetForcedColorsModeThemeOverride, (session, params) =>
      set(session, params, forcedColorsTheme, params.theme),
    ),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setGeolocationOverride */
    'emulation.setGeolocationOverride': command(schemas.SetGeolocationOverride, (session, params) => {
      const position = toPosition(params);
      if ((position?.altitude ?? position?.heading ?? position?.speed) !== undefined)
        session.browser.abilities.require('geolocationMotion');
      return set(session, params, geolocation, position);
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setLocaleOverride */
    'emulation.setLocaleOverride': command(schemas.SetLocaleOverride, (session, params) =>
      set(session, params, locale.setting, params.locale && Intl.getCanonicalLocales(params.locale)[0]!),
    ),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setMediaFeaturesOverride */
    'emulation.setMediaFeaturesOverride': command(schemas.SetMediaFeaturesOverride, (session, params) => {
      checkFeatures(params.features);
      return set(session, params, mediaFeatures, params.features);
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setScreenOrientationOverride */
    'emulation.setScreenOrientationOverride': command(schemas.SetScreenOrientationOverride, (session, params) =>
      set(session, params, device.screenOrientation, params.screenOrientation),
    ),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setScreenSettingsOverride */
    'emulation.setScreenSettingsOverride': command(schemas.SetScreenSettingsOverride, (session, params) => {
      device.checkSize(params.screenArea);
      return set(session, params, device.screenArea, params.screenArea);
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setScriptingEnabled */
    'emulation.setScriptingEnabled': command(schemas.SetScriptingEnabled, (session, params) =>
      set(session, params, scriptingEnabled, params.enabled),
    ),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setScrollbarTypeOverride */
    'emulation.setScrollbarTypeOverride': command(schemas.SetScrollbarTypeOverride, (session, params) => {
      if (params.scrollbarType === 'overlay') session.browser.abilities.require('overlayScrollbars');
      return set(session, params, device.scrollbarType, params.scrollbarType);
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setTextLayoutModeOverride */
    'emulation.setTextLayoutModeOverride': command(schemas.SetTextLayoutModeOverride, (session, params) => {
      if (params.textLayoutMode) session.browser.abilities.require('mobileLayout');
      return set(session, params, device.textLayoutMode, params.textLayoutMode);
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setTimezoneOverride */
    'emulation.setTimezoneOverride': command(schemas.SetTimezoneOverride, (session, params) =>
      set(session, params, timezone.setting, params.timezone),
    ),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setTouchOverride */
    'emulation.setTouchOverride': command(schemas.SetTouchOverride, (session, params) => {
      device.checkTouchPoints(params.maxTouchPoints);
      return set(session, params, device.maxTouchPoints, params.maxTouchPoints);
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setUserAgentOverride */
    'emulation.setUserAgentOverride': command(schemas.SetUserAgentOverride, async (session, params) => {
      if (params.userAgent === '') throw unsupportedOperation('Chromium cannot emulate an empty user agent');
      await session.state(OwnClientHints).load();
      await set(session, params, userAgent, params.userAgent);
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-emulation-setViewportMetaOverride */
    'emulation.setViewportMetaOverride': command(schemas.SetViewportMetaOverride, (session, params) => {
      if (params.viewportMeta) session.browser.abilities.require('mobileLayout');
      return set(session, params, device.viewportMeta, params.viewportMeta);
    }),

    /** https://wicg.github.io/ua-client-hints/#emulation-setclienthintsoverride */
    'userAgentClientHints.setClientHintsOverride': command(schemas.SetClientHintsOverride, async (session, params) => {
      if (params.clientHints?.formFactors) session.browser.abilities.require('formFactors');
      await session.state(OwnClientHints).load();
      await set(session, params, clientHints, params.clientHints);
    }),
  },

  start(session) {
    locale.watch(session);
    timezone.watch(session);
    session.hooks.on('targetAttached', watchWorker);
  },
} satisfies Module;
