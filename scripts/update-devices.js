// node scripts/update-devices.js [VERSION]
// Adds the devices of Chrome DevTools, whose names chromedriver takes too, to src/server/devices.json. Their package,
// chrome-devtools-frontend (BSD-3-Clause), is too large to depend on. A device that DevTools has dropped stays.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';

const TABLE = new URL('../src/server/devices.json', import.meta.url);

const cwd = mkdtempSync(join(tmpdir(), 'devices-'));
const run = (program, ...args) => execFileSync(program, args, { cwd, encoding: 'utf8' });
const archive = run(
  'npm',
  'pack',
  '--silent',
  '--prefer-offline',
  `chrome-devtools-frontend@${process.argv[2] ?? 'latest'}`,
).trim();
const source = run('tar', 'xzOf', archive, 'package/front_end/models/emulation/EmulatedDevices.ts');
rmSync(cwd, { recursive: true });

// The list is marked for other tools to read, with plain titles beside the translated ones.
const list = source
  .slice(source.indexOf('// DEVICE-LIST-BEGIN'), source.indexOf('// DEVICE-LIST-END'))
  .replace(/\/\* DEVICE-LIST-IF-JS[^]*?DEVICE-LIST-ELSE([^]*?)DEVICE-LIST-END-IF \*\//g, '$1');

const table = JSON.parse(readFileSync(TABLE, 'utf8'));
for (const device of runInNewContext(`[${list}]`)) {
  const [touch, mobile] = ['touch', 'mobile'].map((name) => device.capabilities.includes(name));
  const { width, height } = device.screen[mobile ? 'vertical' : 'horizontal'];
  table[device.title] = {
    deviceMetrics: { width, height, pixelRatio: device.screen['device-pixel-ratio'], touch, mobile },
    userAgent: device['user-agent'],
    clientHints: device['user-agent-metadata'],
  };
}
const rows = Object.keys(table)
  .sort((a, b) => a.localeCompare(b, 'en'))
  .map((name) => `${JSON.stringify(name)}: ${JSON.stringify(table[name])}`);
writeFileSync(TABLE, `{\n${rows.join(',\n')}\n}\n`);
