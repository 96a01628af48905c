import { createHash } from 'node:crypto';

/** A page that is one script. Its policy lets it run that script and nothing else, and reach only what `allow` adds. */
export function pageAround(title: string, script: string, allow = ''): { head: string; tail: string } {
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; base-uri 'none'; form-action 'none'; script-src 'sha256-${hash}'; img-src data:; ${allow}`;
  return {
    head: `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta name="color-scheme" content="light dark">
<meta name="referrer" content="no-referrer">
<meta http-equiv="content-security-policy" content="${policy}">
<link rel="icon" href="data:,">
<title>${title}</title>
<body>
<noscript>This page needs JavaScript. If your CI server blocks it, download the page and open it from your disk.</noscript>
`,
    tail: `<script>${script}</script>\n`,
  };
}
