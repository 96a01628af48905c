// Commands with one parameter left out or replaced, over BiDi. Only the error code is compared.
import { overBidi } from '../bidi-visit.js';

const text = (value) => ({ type: 'string', value });

const commands = (context) => ({
  'browsingContext.getTree': { root: context, maxDepth: 1 },
  'browsingContext.navigate': { context, url: 'about:blank', wait: 'complete' },
  'browsingContext.locateNodes': { context, locator: { type: 'css', value: 'p' }, maxNodeCount: 1 },
  'browsingContext.captureScreenshot': { context, origin: 'viewport', format: { type: 'image/jpeg', quality: 0.5 } },
  'browsingContext.setViewport': { context, viewport: { width: 500, height: 400 } },
  'browsingContext.handleUserPrompt': { context, accept: true, userText: 'a' },
  'browser.removeUserContext': { userContext: 'default' },
  'emulation.setGeolocationOverride': { contexts: [context], coordinates: { latitude: 1, longitude: 2, accuracy: 3 } },
  'input.performActions': {
    context,
    actions: [{ type: 'pointer', id: 'mouse', actions: [{ type: 'pointerMove', x: 1, y: 2, duration: 0 }] }],
  },
  'input.setFiles': { context, element: { sharedId: 'none' }, files: [] },
  'network.continueRequest': { request: 'none', method: 'GET', headers: [{ name: 'a', value: text('b') }] },
  'network.getData': { request: 'none', dataType: 'response' },
  'network.setCacheBehavior': { contexts: [context], cacheBehavior: 'default' },
  'network.setExtraHeaders': { contexts: [context], headers: [{ name: 'a', value: text('b') }] },
  'script.evaluate': {
    expression: '1',
    target: { context },
    awaitPromise: true,
    serializationOptions: { maxDomDepth: 1 },
  },
  'script.getRealms': { context, type: 'window' },
  'session.unsubscribe': { subscriptions: ['none'] },
  'storage.getCookies': { filter: { name: 'a', size: 1 }, partition: { type: 'context', context } },
});

const STRANGERS = [undefined, undefined, null, true, -1, 0, 1.5, 2 ** 53, '', 'other', [], {}];

/** A copy of `value` with a stranger in the place of one member, at any depth. */
function spoil(random, value) {
  const copy = structuredClone(value);
  const key = random.pick(Object.keys(copy));
  const isDeeper = typeof copy[key] === 'object' && Object.keys(copy[key]).length > 0 && random.chance(0.7);
  copy[key] = isDeeper ? spoil(random, copy[key]) : random.pick(STRANGERS);
  return copy;
}

export default {
  'bidi parameters': overBidi(async (b) => {
    for (let count = 0; count < 60; count++) {
      const [method, params] = b.random.pick(Object.entries(commands(b.context)));
      const spoiled = spoil(b.random, params);
      // Without `contexts` a setting would be global, and outlive the visit.
      if (params.contexts && !spoiled.contexts) continue;
      await b.send(method, spoiled, () => 'success');
    }
  }),
};
