import { expect, test } from 'vitest';
import { CdpConnection } from '../../src/cdp/connection.ts';

function connect() {
  const browser: any = { send() {}, close() {} };
  browser.listen = (onMessage, onClose) => {
    browser.says = (...messages) => messages.forEach((message) => onMessage(JSON.stringify(message)));
    browser.dies = onClose;
  };
  return { browser, connection: new CdpConnection(browser) };
}

const attached = (child, parent?) => ({
  method: 'Target.attachedToTarget',
  params: { sessionId: child },
  sessionId: parent,
});

test('code that awaits a reply runs before the event behind it', async () => {
  const { browser, connection } = connect();
  const order = [];
  const event = new Promise((resolve) => connection.root.on('Page.loadEventFired', () => resolve(order.push('event'))));
  void (async () => {
    await connection.root
      .send('Page.enable')
      .then(() => {})
      .finally(() => {});
    order.push('reply');
  })();
  browser.says({ id: 1, result: {} }, { method: 'Page.loadEventFired', params: {} });
  await event;
  expect(order).toEqual(['reply', 'event']);
});

test('calls fail when a target above theirs detaches, and when the browser dies', async () => {
  const { browser, connection } = connect();
  browser.says(attached('tab'), attached('frame', 'tab'));
  await new Promise(setImmediate);
  const inFrame = connection.session('frame').send('Page.enable');
  const inBrowser = connection.root.send('Browser.getVersion');
  browser.says({ method: 'Target.detachedFromTarget', params: { sessionId: 'tab' } });
  await expect(inFrame).rejects.toMatchObject({ kind: 'detached' });
  browser.dies('killed');
  await expect(inBrowser).rejects.toMatchObject({ kind: 'disconnected', message: 'killed' });
});
