// Sees to the programs that are named as arguments, so that a fresh machine needs no step by hand.
import { spawnSync } from 'node:child_process';
import { findBrowser } from '../dist/cdp/find.js';

const DEBIAN_PACKAGES = {
  browser: ['chromium', 'fonts-liberation'],
  chromedriver: ['chromium-driver'],
  'chromium-headless-shell': ['chromium-headless-shell'],
  java: ['default-jre-headless'],
  javac: ['default-jdk-headless'],
  openssl: ['openssl'],
  python3: ['python3'],
  'python3-selenium': ['python3-selenium'],
  'ruby-capybara': ['ruby-capybara', 'ruby-selenium-webdriver'],
};

/** A library is there if its language can load it. */
const LOADERS = {
  'python3-selenium': ['/usr/bin/python3', ['-c', 'import selenium']],
  'ruby-capybara': ['ruby', ['-rcapybara', '-rselenium-webdriver', '-e', '']],
};

const exists = (tool) =>
  LOADERS[tool]
    ? spawnSync(...LOADERS[tool]).status === 0
    : spawnSync(tool, ['--help'], { stdio: 'ignore' }).error === undefined;
const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
const run = (program, ...args) => spawnSync(program, args, { stdio: 'inherit', env }).status === 0;
const isMissing = async (tool) =>
  tool === 'browser' ? !process.env.BIDI_MAPPER_BROWSER && !(await findBrowser()) : !exists(tool);

for (const tool of process.argv.slice(2)) {
  if ((await isMissing(tool)) && process.getuid?.() === 0 && exists('apt-get')) {
    run('apt-get', 'update', '-qq');
    run('apt-get', 'install', '-y', '-qq', '--no-install-recommends', ...DEBIAN_PACKAGES[tool]);
  }
  if (tool === 'browser' && (await isMissing(tool))) run(process.execPath, 'bin/bidi-mapper.js', 'install-browser');
  if (await isMissing(tool)) {
    console.error(`Please install ${tool} (on Debian: ${DEBIAN_PACKAGES[tool].join(' ')}).`);
    process.exit(1);
  }
}
