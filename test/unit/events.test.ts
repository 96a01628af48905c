import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Events } from '../../src/mapper/model/events.ts';

const userContext = { id: 'default' };
const tabs = ['a', 'b'].map((id) => ({ top: { id }, userContext }));

function subscribed() {
  const sent = [];
  const events = new Events((event) => sent.push(event.params), vi.fn());
  events.subscriptions.add(['log.entryAdded'], ['global']);
  return { events, sent };
}

test('each tab’s events leave in order, whenever they are built', async () => {
  const entries = fc.array(fc.record({ tab: fc.nat(1), slow: fc.boolean() }), { maxLength: 20 });
  const property = fc.asyncProperty(fc.scheduler(), entries, async (scheduler, list) => {
    const { events, sent } = subscribed();
    const all = list.map((entry, index) => ({ ...entry, index }));
    for (const entry of all) {
      events.emit('log.entryAdded', tabs[entry.tab], () =>
        entry.slow ? scheduler.schedule(Promise.resolve(entry)) : entry,
      );
    }
    await scheduler.waitFor(Promise.all(tabs.map(async (tab) => events.flushed(tab))));
    for (const tab of [0, 1]) expect(sent.filter((e) => e.tab === tab)).toEqual(all.filter((e) => e.tab === tab));
    expect(events.busy).toBe(false);
  });
  await fc.assert(property, { seed: 1 });
});

test('a held-up tab delays no other, and nothing is built for no one', () => {
  const { events, sent } = subscribed();
  const build = vi.fn();
  events.emit('log.entryAdded', tabs[0], () => new Promise(() => {}));
  events.emit('log.entryAdded', tabs[0], () => 'behind');
  events.emit('log.entryAdded', tabs[1], () => 'free');
  events.emit('script.message', tabs[1], build);
  expect(sent).toEqual(['free']);
  expect(build).not.toHaveBeenCalled();
});
