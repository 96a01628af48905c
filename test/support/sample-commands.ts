import { readFileSync } from 'node:fs';

/** Well-formed parameters for every command but those that end the session. */
export function sampleCommands({ context, userContext, url, element, folder }) {
  const contexts = [context];
  const text = { type: 'string', value: 'text' };
  const headers = [{ name: 'x-name', value: text }];
  const cookie = { name: 'name', value: text, domain: '127.0.0.1', path: '/', expiry: 4_000_000_000, sameSite: 'lax' };
  const partition = { type: 'storageKey', userContext, sourceOrigin: new URL(url).origin };
  const evaluation = {
    target: { context, sandbox: 'box' },
    awaitPromise: true,
    serializationOptions: { maxDomDepth: 1, maxObjectDepth: 2 },
  };
  const channel = { type: 'channel', value: { channel: 'name', ownership: 'root' } };
  const uuid = '0000180d-0000-1000-8000-00805f9b34fb';
  const device = { context, address: '09:09:09:09:09:09' };
  const characteristic = { ...device, serviceUuid: uuid, characteristicUuid: uuid };
  const descriptor = { ...characteristic, descriptorUuid: uuid };
  const request = 'request';
  const extension = readFileSync(new URL('../../examples/extension.zip', import.meta.url), 'base64');

  const modules = {
    session: {
      status: {},
      new: { capabilities: {} },
      subscribe: { events: ['log', 'network', 'browsingContext'], contexts },
      unsubscribe: { events: ['log'], contexts },
    },
    browser: {
      createUserContext: {
        acceptInsecureCerts: true,
        proxy: { proxyType: 'direct' },
        unhandledPromptBehavior: { default: 'accept' },
      },
      getClientWindows: {},
      getUserContexts: {},
      removeUserContext: { userContext: 'unknown' },
      setClientWindowState: { clientWindow: '1', state: 'normal', width: 700, x: 1 },
      setDownloadBehavior: {
        downloadBehavior: { type: 'allowed', destinationFolder: folder },
        userContexts: [userContext],
      },
    },
    browsingContext: {
      activate: { context },
      captureScreenshot: {
        context,
        origin: 'document',
        clip: { type: 'box', x: 0, y: 0, width: 9, height: 9 },
        format: { type: 'image/jpeg', quality: 1 },
        imageSize: { maxWidth: 5 },
      },
      close: { context: 'unknown', promptUnload: true },
      create: { type: 'tab', referenceContext: context, background: true, userContext },
      getTree: { root: context, maxDepth: 1 },
      handleUserPrompt: { context, accept: true, userText: 'text' },
      locateNodes: { context, locator: { type: 'xpath', value: '//*' }, maxNodeCount: 2, startNodes: [element] },
      navigate: { context, url: `${url}#here`, wait: 'complete' },
      print: { context, scale: 1, margin: { top: 1 }, page: { width: 10 }, pageRanges: [1, '1-2'] },
      reload: { context, ignoreCache: true, wait: 'interactive' },
      setBypassCSP: { bypass: true, contexts },
      setViewport: { context, viewport: { width: 300, height: 200 }, devicePixelRatio: 1 },
      startScreencast: {
        context,
        destinationFolder: folder,
        mimeType: 'video/mp4',
        video: { width: 100, frameRate: 5 },
      },
      stopScreencast: { screencast: 'unknown' },
      traverseHistory: { context, delta: 1 },
    },
    emulation: {
      setForcedColorsModeThemeOverride: { theme: 'dark', contexts },
      setGeolocationOverride: { coordinates: { latitude: 1, longitude: 2, accuracy: 3, speed: 4 }, contexts },
      setLocaleOverride: { locale: 'de-CH', contexts },
      setMediaFeaturesOverride: { features: { 'prefers-color-scheme': 'dark', color: 8 }, contexts },
      setNetworkConditions: {
        networkConditions: { type: 'mapper:throttled', latency: 1, download: 1e6, upload: 1e6 },
        contexts,
      },
      setScreenOrientationOverride: { screenOrientation: { natural: 'portrait', type: 'landscape-primary' }, contexts },
      setScreenSettingsOverride: { screenArea: { width: 400, height: 300 }, contexts },
      setScriptingEnabled: { enabled: null, contexts },
      setScrollbarTypeOverride: { scrollbarType: 'overlay', contexts },
      setTextLayoutModeOverride: { textLayoutMode: 'mobile', contexts },
      setTimezoneOverride: { timezone: 'Asia/Tokyo', contexts },
      setTouchOverride: { maxTouchPoints: 2, contexts },
      setUserAgentOverride: { userAgent: 'Agent', contexts },
      setViewportMetaOverride: { viewportMeta: true, contexts },
    },
    input: {
      performActions: {
        context,
        actions: [
          {
            type: 'key',
            id: 'key',
            actions: [
              { type: 'keyDown', value: 'a' },
              { type: 'pause', duration: 1 },
            ],
          },
          {
            type: 'pointer',
            id: 'mouse',
            actions: [
              { type: 'pointerMove', x: 1, y: 1, origin: { type: 'element', element } },
              { type: 'pointerDown', button: 1 },
            ],
          },
          { type: 'wheel', id: 'wheel', actions: [{ type: 'scroll', x: 1, y: 1, deltaX: 1, deltaY: 1, duration: 1 }] },
        ],
      },
      releaseActions: { context },
      setFiles: { context, element, files: [folder] },
    },
    network: {
      addDataCollector: { dataTypes: ['response'], maxEncodedDataSize: 1000, contexts },
      addIntercept: {
        phases: ['responseStarted'],
        urlPatterns: [
          { type: 'pattern', port: '1', pathname: '/held' },
          { type: 'string', pattern: `${url}/held` },
        ],
        contexts,
      },
      continueRequest: { request, method: 'POST', headers, body: text, url },
      continueResponse: { request, statusCode: 200, headers, cookies: [cookie] },
      continueWithAuth: {
        request,
        action: 'provideCredentials',
        credentials: { type: 'password', username: 'a', password: 'b' },
      },
      disownData: { request, dataType: 'response', collector: 'unknown' },
      failRequest: { request },
      getData: { request, dataType: 'request', disown: false },
      provideResponse: { request, statusCode: 200, reasonPhrase: 'OK', body: text },
      removeDataCollector: { collector: 'unknown' },
      removeIntercept: { intercept: 'unknown' },
      setCacheBehavior: { cacheBehavior: 'bypass', contexts },
      setExtraHeaders: { headers, contexts },
    },
    script: {
      addPreloadScript: { functionDeclaration: '(send) => send(1)', arguments: [channel], sandbox: 'box', contexts },
      callFunction: {
        functionDeclaration: '(...values) => values',
        this: element,
        arguments: [
          channel,
          { type: 'bigint', value: '1' },
          { type: 'map', value: [['key', { type: 'regexp', value: { pattern: 'a', flags: 'g' } }]] },
        ],
        ...evaluation,
      },
      disown: { handles: ['unknown'], target: { context } },
      evaluate: { expression: 'document', resultOwnership: 'root', ...evaluation },
      getRealms: { context, type: 'window' },
      removePreloadScript: { script: 'unknown' },
    },
    storage: {
      deleteCookies: { filter: { name: 'name' }, partition },
      getCookies: { filter: { value: text, size: 1 }, partition: { type: 'context', context } },
      setCookie: { cookie, partition },
    },
    webExtension: {
      install: { extensionData: { type: 'base64', value: extension } },
      uninstall: { extension: 'unknown' },
    },
    permissions: {
      setPermission: {
        descriptor: { name: 'geolocation' },
        state: 'granted',
        origin: partition.sourceOrigin,
        userContext,
      },
    },
    userAgentClientHints: {
      setClientHintsOverride: { clientHints: { brands: [{ brand: 'a', version: '1' }], mobile: true }, contexts },
    },
    digitalCredentials: {
      setVirtualWalletBehavior: { action: 'respond', protocol: 'org-iso-mdoc', response: { a: 1 }, context },
    },
    bluetooth: {
      simulateAdapter: { context, state: 'powered-on', leSupported: true },
      simulatePreconnectedPeripheral: {
        ...device,
        name: 'name',
        manufacturerData: [{ key: 1, data: 'AA==' }],
        knownServiceUuids: [uuid],
      },
      simulateAdvertisement: {
        context,
        scanEntry: { deviceAddress: device.address, rssi: -10, scanRecord: { name: 'name', uuids: [uuid] } },
      },
      simulateService: { ...device, uuid, type: 'add' },
      simulateCharacteristic: { ...characteristic, characteristicProperties: { read: true }, type: 'add' },
      simulateCharacteristicResponse: { ...characteristic, type: 'read', code: 0, data: [1] },
      simulateDescriptor: { ...descriptor, type: 'add' },
      simulateDescriptorResponse: { ...descriptor, type: 'write', code: 0 },
      simulateGattConnectionResponse: { ...device, code: 0 },
      simulateGattDisconnection: device,
      handleRequestDevicePrompt: { context, prompt: 'unknown', accept: true, device: device.address },
      disableSimulation: { context },
    },
    'goog:cdp': {
      getSession: { context },
      resolveRealm: { realm: 'unknown' },
      sendCommand: { method: 'Browser.getVersion', params: { a: 1 } },
    },
  };
  return Object.fromEntries(
    Object.entries(modules).flatMap(([module, commands]) =>
      Object.entries(commands).map(([name, params]) => [`${module}.${name}`, params]),
    ),
  );
}
