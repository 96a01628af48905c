// Each of the spec's special keys on its own, where no key has any effect.
import { recorder } from '../pages.js';

const range = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, index) => String.fromCharCode(first + index));
const KEYS = [...range(0xe000, 0xe029), ...range(0xe031, 0xe03d), ...range(0xe050, 0xe05d), ...range(0x20, 0x7e)];

export default {
  'single keys': {
    readOnly: true,
    async run(t) {
      const events = recorder('keydown keyup', 'key code keyCode shiftKey');
      const { field } = await t.open(`<!doctype html>${events}<input id=field onkeydown="event.preventDefault()">`);
      for (const text of t.random.some(KEYS, 20)) {
        const { error } = await t.server.send('POST', `${t.session.path}${field.path}/value`, { text });
        t.record(`Send Keys U+${text.charCodeAt(0).toString(16)}`, {
          error,
          events: await t.evaluate('return seen()'),
        });
      }
    },
  },
};
