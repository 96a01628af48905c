// Where our BiDi differs from chromedriver's on purpose. See deliberate.js for what a rule is.

const omit =
  (...names) =>
  (key, value) =>
    names.includes(key) ? undefined : value;

const within = (pattern) => (difference) => pattern.test(`${difference.scenario}: ${difference.command}`);

const isObject = ({ type }) => !['undefined', 'null', 'boolean', 'number', 'bigint', 'string'].includes(type);

const isInOrder = (events) => events?.[0].method === 'network.beforeRequestSent';

export const BIDI_DELIBERATE = [
  {
    what: "An exception's position and stack are those of the client's own source",
    where: ({ ours }) => ours?.type === 'exception',
    rewrites: omit('lineNumber', 'columnNumber', 'stackTrace'),
  },
  {
    what: "A log entry's `text` shows what is in an object, and formats as the Console Standard does",
    where: within(/^bidi console/),
    rewrites: (_key, value) =>
      value?.args?.some((arg) => isObject(arg) || /%|^-0$/.test(arg.value)) || /^(\[object )?Object/.test(value?.text)
        ? { ...value, text: undefined }
        : value,
  },
  {
    what: 'A console call gives its entry whatever its format string',
    matches: ({ command, theirs, ours }) => /after console\.\w+\("[^"]*%/.test(command) && !theirs?.log && !!ours?.log,
  },
  {
    what: "The browser's own shadow roots, as in an `input`, are not given out",
    where: within(/^bidi /),
    rewrites: (_key, value) => (value?.localName === 'input' ? { ...value, shadowRoot: null } : value),
  },
  {
    what: 'Every node has its `sharedId`, each located node is whole, and a channel honours `maxDomDepth`',
    where: within(/^bidi /),
    matches: ({ scenario, command, theirs, ours }) =>
      (scenario === 'bidi locators' &&
        theirs?.length === ours?.length &&
        theirs?.every?.((id, index) => id === null || id === ours[index])) ||
      (/"accessibility".*"startNodes":\[\{[^}]*\},/.test(command) &&
        [theirs, ours].every(Array.isArray) &&
        (command.includes('maxNodeCount')
          ? ours[0] === theirs[0]
          : [...new Set(theirs)].join() === [...new Set(ours)].join())) ||
      (scenario === 'bidi channels' && /"maxDomDepth":[12]|"includeShadowTree"/.test(command)),
    rewrites: (_key, value) => (value?.internalId && !value.value ? { ...value, sharedId: undefined } : value),
  },
  {
    what: "Bad input gets the spec's error code, in the spec's order",
    where: within(/^bidi |^extra routes/),
    matches: ({ command, theirs, ours }) =>
      (/setViewport.*"(width|height)":0/.test(command) && ours?.error === 'unsupported operation') ||
      (command.includes('"time_zone":"Nowhere"') && ours?.error === 'invalid argument') ||
      (/^unknown (error|command)/.test(theirs?.error) && /^(invalid|no such|unsupported)/.test(ours?.error)) ||
      (/continueRequest.*"method":""/.test(command) && ours?.error === 'no such request') ||
      (command.includes('"functionDeclaration":"1"') && ours?.error === 'invalid argument') ||
      [theirs, ours].every((outcome) => /^no such (node|handle)/.test(outcome?.error)),
  },
  {
    what: "Network events have the spec's `initiator`, `initiatorType` and `bodySize`, and each header once",
    where: within(/^bidi requests/),
    rewrites(key, value) {
      if (key === 'headers') return [...new Set(value)];
      if (key === 'initiator') return { ...value, lineNumber: undefined, columnNumber: undefined };
      if (key === 'response') return { ...value, bodySize: undefined };
      return omit('scriptId', 'initiatorType')(key, value);
    },
  },
  {
    what: 'A changed response is reported as the page got it',
    where: within(/^bidi interception.*418/),
    // Given a body but no phrase, chromedriver drops the server's phrase, which the spec keeps.
    matches: ({ theirs, ours }) =>
      JSON.stringify(theirs)?.replace('Invalid XPrivet Token', 'OK') === JSON.stringify(ours),
    rewrites: (key, value) => (key === 'status' || /Teapot|XPrivet/.test(value?.trim?.()) ? undefined : value),
  },
  {
    what: '`userPromptClosed` has `userText` for a `prompt` alone, even if it is empty',
    where: within(/^bidi prompts/),
    rewrites: (_key, value) =>
      value?.userText === '' || /^(alert|confirm)$/.test(value?.type) ? { ...value, userText: undefined } : value,
  },
  {
    what: 'Going back over a `pushState` gives `historyUpdated`',
    matches: ({ command, ours }) =>
      command.includes('going back from history.pushState') &&
      ours?.tab?.[0].method === 'browsingContext.historyUpdated',
  },
  {
    what: 'The `browser` log has the text that a page throws',
    where: within(/^browser log/),
    ignores: /(?<=Uncaught)( text| ?)(?=")/g,
  },
  {
    what: 'Reloading a frame leaves its tab alone',
    matches: ({ command, ours }) => command.startsWith('browsingContext.reload {"context":"FRAME"') && !ours?.error,
  },
  {
    what: "Network events are whole and in order, and a sandboxed preload script's message arrives",
    matches: ({ scenario, command, theirs, ours }) =>
      (scenario === 'bidi requests' && ours?.request?.length === 6 && theirs?.request?.length < 6) ||
      (scenario === 'bidi interception' && isInOrder(ours?.request) && !isInOrder(theirs?.request)) ||
      (command.endsWith('a preload script in a sandbox') && !theirs?.all && ours?.all?.length === 1),
  },
];
