// Makes build/bidi-mapper: one executable, for this system, of the Node that runs this script and of dist/bundle.
// https://nodejs.org/api/single-executable-applications.html
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { inject } from 'postject';

const executable = `build/bidi-mapper${process.platform === 'win32' ? '.exe' : ''}`;
const [config, blob] = ['build/sea.json', 'build/sea.blob'];
const codesign = (...args) => process.platform === 'darwin' && execFileSync('codesign', [...args, executable]);

mkdirSync('build', { recursive: true });
const files = readdirSync('dist/bundle').filter((name) => !name.endsWith('.map'));
const assets = Object.fromEntries(files.map((name) => [name, `dist/bundle/${name}`]));
writeFileSync(
  config,
  JSON.stringify({ main: 'bin/bidi-mapper.js', output: blob, assets, disableExperimentalSEAWarning: true }),
);
execFileSync(process.execPath, ['--experimental-sea-config', config], { stdio: 'pipe' });

rmSync(executable, { force: true });
copyFileSync(process.execPath, executable);
chmodSync(executable, 0o755);
codesign('--remove-signature');
await inject(executable, 'NODE_SEA_BLOB', readFileSync(blob), {
  sentinelFuse: 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2',
  machoSegmentName: 'NODE_SEA',
});
codesign('--sign', '-');
for (const file of [config, blob]) rmSync(file);
copyFileSync('dist/THIRD-PARTY-NOTICES.txt', 'build/THIRD-PARTY-NOTICES.txt');
console.log(`${executable}: ${execFileSync(executable, ['--version']).toString().trim()}`);
