// Where we differ from chromedriver on purpose. Each `what` is a row of the table in docs/switching.md, which gives the reason.
// A rule gets `{ scenario, previous, command, page, theirs, ours }`; the last two are values or `{ error }`.
// `matches` excuses a whole step. `ignores` is a pattern that is cut from the JSON of both values: the rest must still agree.
// `rewrites(key, value)` does the same as a reviver of `JSON.parse`. `where` narrows a rule.
import { BIDI_DELIBERATE } from './bidi-deliberate.js';

const isScript = (command, pattern) => command.startsWith('POST /execute/') && pattern.test(command);

/** Whether the letters of `part` all occur in `whole`, in order. */
function isWithin(part, whole) {
  let at = 0;
  return [...part.replace(/\s/g, '')].every((letter) => (at = whole.indexOf(letter, at) + 1) > 0);
}

export const DELIBERATE = [
  {
    what: 'A date is returned as ISO text, and `toJSON` may give elements',
    matches: ({ command, ours }) =>
      (isScript(command, /new Date\(|toJSON: \(\) => \$/) || command.endsWith('/valueAsDate')) && !ours?.error,
    ignores: /"lastModifiedDate":(\{\}|"[^"]*")/g,
  },
  {
    what: 'Whatever a script throws is a `javascript error`',
    matches: ({ theirs, ours }) =>
      ours?.error === 'javascript error' && /unknown error|no such element|invalid element state/.test(theirs?.error),
  },
  {
    what: 'A script cannot return a document, text, comment or attribute node on its own',
    matches: ({ theirs, ours, command }) =>
      ours?.error === 'javascript error' && (theirs?.nodeType > 1 || isScript(command, /[( ]document\)*",/)),
  },
  {
    what: "A script's `this` is the window, and a promise that an asynchronous script returns is its result",
    matches: ({ command }) => isScript(command, /'use strict'|return Promise\.(resolve\('promised|reject)/),
  },
  {
    what: 'Commands succeed that chromedriver refuses, or answers with nothing, for no reason that a user can see',
    matches: ({ command, theirs, ours }) =>
      (command.startsWith('POST /shadow/') && theirs?.error === 'invalid argument' && /xpath|tag name/.test(command)) ||
      (/^New Session \{"proxy":\{\}|^POST \/cookie .*(":null|SHOP)/.test(command) && theirs?.error && !ours?.error) ||
      (/^GET \/cookie\/.*%|\/css\/--custom$/.test(command) && !ours?.error) ||
      (isScript(command, /contentDocument|nodeType: 1|__proto__|ud800/) && !ours?.error) ||
      (/\/css\/length$|^POST \/timeouts \{"other"/.test(command) && !ours?.error) ||
      (/\/(value|click)\b/.test(command) &&
        /<option id=c|<area|<label|onfocus/.test(command) &&
        theirs?.error &&
        !ours?.error),
  },
  {
    what: 'Navigate To fails on every network error',
    matches: ({ command, theirs, ours }) =>
      command.startsWith('POST /url {"url":"http://127.0.0.1:1/') && theirs === null && ours?.error === 'unknown error',
  },
  {
    what: 'Element Click lands or fails',
    matches: ({ theirs, ours }) =>
      theirs?.landed === false && (ours.landed || (ours.error && !theirs.error?.startsWith('element'))),
  },
  {
    what: 'Element Click may scroll a page by another distance',
    matches: ({ theirs, ours }) => theirs?.landed && ours.landed && String(theirs.scroll) !== String(ours.scroll),
  },
  {
    what: 'Element Click may round its point to the next pixel',
    matches: ({ theirs, ours }) =>
      theirs?.landed &&
      ours.landed &&
      theirs.target === ours.target &&
      theirs.point?.every((value, axis) => Math.abs(value - ours.point?.[axis]) <= 1),
  },
  {
    what: 'A field in a shadow tree keeps the focus that it has',
    where: ({ previous }) => /\/(value|clear) .*shadowrootmode/.test(previous),
    ignores: /"blur c","focus c",/g,
  },
  {
    what: 'Keys go to the end of an email or number field, and a date, time, range or colour in its own format is set',
    matches: ({ page, previous }) =>
      /\/value /.test(previous) &&
      (/type=(email|number) value|type=color/.test(page) ||
        (/type=date/.test(page) && previous.includes('"2031-03-04"')) ||
        (/type=range/.test(page) && previous.includes('"12"'))),
  },
  {
    what: 'A cookie with two faults may be refused for the other one',
    matches: ({ command, theirs, ours }) =>
      command.startsWith('POST /cookie') && /^invalid (argument|cookie domain)$/.test(theirs?.error) && ours?.error,
  },
  {
    what: 'The text of shadow trees, slots and a closed `details` is what they show',
    matches: ({ command, page, theirs, ours }) =>
      command.endsWith('/text') &&
      /shadowrootmode|<details/.test(page) &&
      typeof theirs === 'string' &&
      typeof ours === 'string' &&
      (isWithin(ours, theirs) || new RegExp(`<slot id=${/#(\w+)/.exec(command)?.[1]}\\b`).test(page)),
  },
  {
    what: 'A shadow tree whose host is hidden is not displayed',
    matches: ({ command, page, theirs }) =>
      command.endsWith('/displayed') &&
      theirs === true &&
      new RegExp(`(<details|display:none| hidden>)[^]*shadowrootmode[^]*id=${/#(\w+)/.exec(command)?.[1]}\\b`).test(
        page,
      ),
  },
  {
    what: 'An element with `display: none` has no size',
    matches: ({ command, ours }) => command.endsWith('/rect') && ours?.width === 0 && ours.height === 0,
  },
  {
    what: "The browser's own shadow roots, as in an `input`, are not given out",
    matches: ({ command, ours }) => command.endsWith('/shadow') && ours?.error === 'no such shadow root',
  },
  {
    what: "Key events have a real keyboard's `key`, `code`, `location`, `repeat` and modifiers",
    ignores:
      /(?<=keyup \w+ key=(Shift|Control|Alt) [^"]*) (ctrl|alt|meta)Key=true| location=\d| repeat=true| key=[^ -~]+| code=(NumpadClear|Abort)|(?<=key=Shift code=Shift\w+) keyCode=16\d?( location=\d)?( shiftKey=true)?/g,
    // chromedriver types the left or main twin of a key, and goes on reporting a Shift that was pressed twice and then released.
    matches: ({ scenario, command, theirs }) =>
      command.startsWith('Send Keys U+e05') ||
      (scenario === 'key actions' && /keyup area key=Shift[^,]*shiftKey/.test(theirs)),
  },
  {
    what: 'Release Actions releases each key, with the modifiers that are still down',
    matches: ({ previous, theirs, ours }) =>
      previous === 'DELETE /actions' &&
      ((/key=Enter/.test(ours) && !/key=Enter/.test(theirs)) ||
        (/shiftKey/.test(theirs) && theirs.length === ours.length)),
  },
  {
    what: 'A pointer move is an event exactly if the pointer goes elsewhere',
    matches: ({ scenario, theirs, ours }) => {
      if (
        scenario !== 'pointer actions' ||
        !Array.isArray(theirs) ||
        !Array.isArray(ours) ||
        ours.length === theirs.length
      )
        return false;
      const presses = (events) => String(events.filter((event) => !/^mouse(move|over)/.test(event)));
      return presses(theirs) === presses(ours);
    },
  },
  {
    what: 'Element Clear empties a date or time that is half typed',
    matches: ({ previous, theirs }) =>
      /\/clear .*type=(date|time|month|week)/.test(previous) && theirs?.events?.length === 0,
  },
  {
    what: 'Choosing an option also fires `mousedown` and `input`',
    ignores: /"(mousedown (list|c)[^"]*|input list)",/g,
    where: ({ page }) => page?.includes('<select id=list'),
  },
  { what: 'The page is not marked with attributes such as `cd_frame_id_`', ignores: / cd_frame_id_=\\"\w+\\"/g },
  ...BIDI_DELIBERATE,
];

const sorted = (_key, value) =>
  value && typeof value === 'object' && !Array.isArray(value)
    ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
    : value;

/** A value without the parts that rules ignore, so that a report shows what is left. */
export function withoutIgnored(value) {
  if (typeof value === 'string')
    return DELIBERATE.reduce((text, { ignores }) => (ignores ? text.replace(ignores, '') : text), value);
  if (!value || typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map(withoutIgnored);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutIgnored(item)]));
}

/** The rule that excuses a difference, if any. `isWhole` tells that the two servers may have gone separate ways. */
export function excuse(difference) {
  let [theirs, ours] = [difference.theirs, difference.ours].map((value) => JSON.stringify(value, sorted));
  for (const { what, matches, ignores, rewrites, where } of DELIBERATE) {
    if (where?.(difference) === false) continue;
    if (matches?.(difference)) return { what, isWhole: true };
    if (ignores) [theirs, ours] = [theirs.replace(ignores, ''), ours.replace(ignores, '')];
    if (rewrites) [theirs, ours] = [theirs, ours].map((json) => JSON.stringify(JSON.parse(json, rewrites), sorted));
    if (theirs === ours) return { what, isWhole: false };
  }
  return undefined;
}
