import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createTest } from '../support/fixtures.ts';

export { expect } from '../support/fixtures.ts';

/** One small application, for the suites of Selenium and WebdriverIO. */
export const test = createTest().extend<any>({
  /** The URL of its first page. */
  app: async ({ site }, use) => {
    site.route(
      '/welcome',
      '<title>Welcome</title><script>setTimeout(() => (document.body.innerHTML = "<h1>Hello</h1>"), 50)</script><body>',
    );
    const framed = site.crossSite(site.page(`<button onclick="textContent = 'pressed'">press</button>`));
    const page = site.page(`<title>Log in</title>
      <form method=post action=/welcome>
        <input name=user value=guest><input name=password type=password>
        <select name=role><option>reader<option>admin</select><button id=submit>Log in</button>
      </form>
      <iframe src="${framed}"></iframe>
      <a href=/welcome target=_blank>New window</a>
      <input type=file>
      <button id=ask onclick="document.title = prompt('Name?')">Ask</button>
      <button id=load onclick="console.log('loading', 1); fetch('/data').then((r) => r.text()).then((t) => (document.title = t))">Load</button>`);
    await use(page);
  },
  /** A file to upload, and the folder of an extension that marks each page. */
  files: async ({}, use) => {
    const folder = await mkdtemp(join(tmpdir(), 'test-files-'));
    const [upload, extension] = [join(folder, 'note.txt'), join(folder, 'extension')];
    const content_scripts = [{ matches: ['<all_urls>'], js: ['mark.js'] }];
    await mkdir(extension);
    await writeFile(upload, 'uploaded');
    await writeFile(
      join(extension, 'manifest.json'),
      JSON.stringify({ manifest_version: 3, name: 'Mark', version: '1', content_scripts }),
    );
    await writeFile(join(extension, 'mark.js'), 'document.title = "marked"');
    await use({ upload, extension });
    await rm(folder, { recursive: true });
  },
});

export const imageType = (base64) => Buffer.from(base64, 'base64').toString('latin1', 1, 4);
