import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Rpc } from './socket.ts';

/** The limit: the benchmark itself on the browser's pipe, with no server between them. */
export function rawCdp(browser) {
  return {
    protocol: 'cdp',
    async newSession(origin) {
      const profile = await mkdtemp(join(tmpdir(), 'bench-'));
      const args = [...browser.switches, '--remote-debugging-pipe', `--user-data-dir=${profile}`, 'about:blank'];
      const child: any = spawn(browser.path, args, { stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'] });
      const closed = once(child, 'close');
      const rpc = new Rpc((text) => child.stdio[3].write(`${text}\0`));
      let start = '';
      child.stdio[4].setEncoding('utf8').on('data', (chunk) => {
        const parts = chunk.split('\0');
        parts[0] = start + parts[0];
        start = parts.pop();
        for (const message of parts) rpc.receive(message);
      });
      const { targetInfos } = await rpc.send('Target.getTargets', { filter: [{ type: 'page' }] });
      const end = async () => {
        void rpc.send('Browser.close');
        await closed;
        await rm(profile, { recursive: true, force: true, maxRetries: 5 });
      };
      return { firstTab: await cdpTab(rpc, targetInfos[0].targetId, origin), pid: child.pid, end };
    },
    async stop() {},
  };
}

async function cdpTab(rpc, targetId, origin) {
  const { sessionId } = await rpc.send('Target.attachToTarget', { targetId, flatten: true });
  const send = (method, params?) => rpc.send(method, params, sessionId);
  await Promise.all([send('Page.enable'), send('Runtime.enable')]);
  return {
    rpc,
    send,
    navigate: (path) =>
      Promise.all([rpc.count('Page.loadEventFired', 1), send('Page.navigate', { url: origin + path })]),
    evaluate: async (expression) => (await send('Runtime.evaluate', { expression, awaitPromise: true })).result.value,
    newTab: async () => cdpTab(rpc, (await rpc.send('Target.createTarget', { url: 'about:blank' })).targetId, origin),
    close: () => Promise.all([rpc.count('Target.detachedFromTarget', 1), rpc.send('Target.closeTarget', { targetId })]),
  };
}
