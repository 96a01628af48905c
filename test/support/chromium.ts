import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findBrowser } from '../../src/cdp/find.ts';
import { LOOPBACK_ONLY } from './mapper.ts';

/** Starts a browser of the test's own, with a debugging port to attach to. */
export async function startChromium(args = ['about:blank'], port = 0, wrapper = []) {
  const profile = await mkdtemp(join(tmpdir(), 'test-chromium-'));
  const switches = [
    '--headless',
    `--remote-debugging-port=${port}`,
    `--user-data-dir=${profile}`,
    '--no-first-run',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
    '--disable-popup-blocking',
    '--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI',
    LOOPBACK_ONLY,
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
  ];
  const [program, ...rest] = [
    ...wrapper,
    process.env.BIDI_MAPPER_BROWSER ?? (await findBrowser()),
    ...switches,
    ...args,
  ];
  const child = spawn(program, rest, { stdio: ['ignore', 'ignore', 'pipe'], env: { ...process.env, TMPDIR: profile } });
  // Its helper processes hold the stream, so this comes when the last of them has gone.
  const closed = once(child, 'close');
  let output = '';
  const socketUrl = await new Promise<string>((resolve, reject) => {
    child.stderr.on('data', (data) => {
      output += data;
      const match = /DevTools listening on (\S+)\s/.exec(output);
      if (match) resolve(match[1]);
    });
    void closed.then(() => reject(new Error(`Chromium exited:\n${output}`)));
  });
  return {
    child,
    socketUrl,
    httpUrl: `http://${new URL(socketUrl).host}`,
    async stop() {
      child.kill('SIGTERM');
      await closed;
      await rm(profile, { recursive: true, force: true });
    },
  };
}
