// node scripts/newer-node.js ARGUMENTS
// Runs Node 24 or later. The client libraries and the benchmark's TypeScript need it, though the product does not.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const MAJOR = 24;
const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'bidi-mapper');

const FROM_CONDA_FORGE = {
  installer: 'micromamba',
  args: (folder) => ['create', '-qy', '-p', folder, '--override-channels', '-c', 'conda-forge', `nodejs=${MAJOR}`],
  program: 'bin/node',
};

/** This is a third party's copy, so it is pinned, and only for machines without micromamba. */
const FROM_NPM = {
  installer: 'npm',
  args: (folder) => ['install', '--silent', '--prefix', folder, `node@${MAJOR}.21.0`],
  program: 'node_modules/node/bin/node',
};

function newerNode() {
  if (parseInt(process.versions.node) >= MAJOR) return process.execPath;
  const { installer, args, program } = spawnSync('micromamba', ['--version']).error ? FROM_NPM : FROM_CONDA_FORGE;
  const folder = join(CACHE, `node-${MAJOR}-${installer}`);
  // The mark comes last, so that an installation that was cut short is made again.
  const mark = join(folder, 'installed');
  if (!existsSync(mark)) {
    console.error(`Installing Node ${MAJOR} into ${folder}`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(CACHE, { recursive: true });
    execFileSync(installer, args(folder), { stdio: 'inherit' });
    writeFileSync(mark, '');
  }
  return join(folder, program);
}

const { status, error } = spawnSync(newerNode(), process.argv.slice(2), { stdio: 'inherit' });
if (error) throw error;
process.exitCode = status ?? 1;
