// Pointers other than the mouse.
import { recorder } from '../pages.js';

const EVENTS = 'pointerover pointerenter pointermove pointerdown pointerup pointerout';

export default {
  async 'pens and fingers'(t) {
    const { random } = t;
    const pointerType = random.pick(['pen', 'touch']);
    const events = recorder(EVENTS, 'pointerType clientX clientY buttons tiltX twist');
    const { pad } = await t.open(`<!doctype html>${events}<div id=pad style="height:200px;touch-action:none"></div>`);
    const move = (x) => ({ type: 'pointerMove', origin: pad, x, y: 9, duration: 50 });
    const down = { type: 'pointerDown', button: 0, tiltX: random.int(0, 60), twist: random.int(0, 90) };
    const actions = [move(random.int(0, 9)), down, move(random.int(40, 90)), { type: 'pointerUp', button: 0 }];
    await t.evaluate('seen()');
    await t.post('/actions', { actions: [{ type: 'pointer', id: pointerType, parameters: { pointerType }, actions }] });
    await t.script('return seen().filter((event) => !event.includes("=mouse"))');
    await t.delete('/actions');
  },
};
