import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { callExpression } from '../../common/page-source.ts';
import { readTrace } from '../read.ts';
import { main } from './main.page.ts';
import { STYLE } from './style.ts';

const SCRIPT = callExpression(main);

const hashOf = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/** The policy lets the page run our script and nothing else, and load nothing. */
const HEAD = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<meta http-equiv="content-security-policy" content="default-src 'none'; script-src ${hashOf(SCRIPT)}; style-src ${hashOf(STYLE)}">
<title>Trace</title>
<style>${STYLE}</style>
<header><h1>bidi-mapper trace</h1><p id="facts" class="note"></p><p id="notices"></p></header>
<noscript>This page needs JavaScript. If your CI server blocks it, download the page and open it from your disk.</noscript>
<div id="findings">
  <section id="errors" class="panel"><h2>Errors</h2></section>
  <section id="unanswered" class="panel"><h2>Unanswered commands</h2></section>
  <section id="slowest" class="panel"><h2>Slowest commands</h2></section>
</div>
<canvas id="timeline" class="panel" role="img" aria-label="Timeline" title="Click to select, drag to zoom"></canvas>
<nav>
  <input id="search" type="search" placeholder="Search everything" aria-label="Search">
  <button id="unzoom" hidden>Zoom out</button>
  <span id="lanes"></span>
  <label><input id="problems" type="checkbox">Problems only</label>
  <span id="shown" class="note" role="status"></span>
</nav>
<main>
  <div id="list" class="panel" role="listbox" aria-label="Records" tabindex="0"></div>
  <aside id="details" class="panel"><p class="note">Select a line to see it in full.</p></aside>
</main>
<script id="data" type="application/jsonl">
`;

/** Without a `<`, no text can end the element that holds it. */
const dataLine = (value: object): string => `${JSON.stringify(value).replaceAll('<', '\\u003c')}\n`;

/** Makes one self-contained page of a trace file. */
export async function writeTracePage(tracePath: string, pagePath: string): Promise<void> {
  if (resolve(tracePath) === resolve(pagePath)) throw new Error('--out names the trace itself');
  const { summary, rows } = await readTrace(tracePath);
  await mkdir(dirname(pagePath), { recursive: true });
  await pipeline(function* () {
    yield HEAD + dataLine(summary);
    for (const row of rows) yield dataLine(row);
    yield `</script>\n<script>${SCRIPT}</script>\n`;
  }, createWriteStream(pagePath));
}
