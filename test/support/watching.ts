import { execFile } from 'node:child_process';
import { mkdtemp, readdir, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { BufferSource, EncodedPacketSink, Input, WEBM } from 'mediabunny';
import { onTestFinished } from 'vitest';
import { test as base, expect } from './fixtures.ts';
import { BIN, startMapper } from './mapper.ts';

/** In the page: names the colour in the middle of an image or a video. */
const COLOR_OF = `function colorOf(source) {
  const pen = new OffscreenCanvas(9, 9).getContext('2d');
  pen.drawImage(source, 0, 0, 9, 9);
  const bits = [...pen.getImageData(4, 4, 1, 1).data.slice(0, 3)].map((part) => +(part > 127)).join('');
  return { 100: 'red', '010': 'green', '001': 'blue', 111: 'blank', '000': 'blank' }[bits] ?? bits;
}`;

/** A page in the test's own browser, as a person has it who looks at the dashboard, a trace or a video. */
export class Viewer {
  client;
  tab;

  constructor(client, tab) {
    this.client = client;
    this.tab = tab;
  }

  async open(url) {
    await this.client.send('browsingContext.setViewport', {
      context: this.tab,
      viewport: { width: 1280, height: 800 },
    });
    await this.client.navigate(this.tab, url);
  }

  /** The expression has `$`, `$$` and `colorOf`. */
  evaluate = (expression) =>
    this.client.evaluate(
      this.tab,
      `{ const $ = (css) => document.querySelector(css), $$ = (css) => [...document.querySelectorAll(css)];
        ${COLOR_OF}; (async () => ${expression})() }`,
    );

  /** Resolves with the first truthy value of the expression. */
  until = (expression) =>
    this.evaluate(`{ for (;;) {
      const value = ${expression};
      if (value) return value;
      await new Promise(requestAnimationFrame);
    } }`);

  texts = (css) => this.evaluate(`$$(${JSON.stringify(css)}).map((node) => node.textContent)`);

  /** Waits until an element that matches has `text` in it. */
  sees = (css, text = '') =>
    this.until(`$$(${JSON.stringify(css)}).some((node) => node.textContent.includes(${JSON.stringify(text)}))`);

  seesColor = (css, color) => this.until(`$$('${css}').some((img) => img.complete && colorOf(img) === '${color}')`);

  /** The colours of the images that match. */
  colors = (css) => this.evaluate(`Promise.all($$('${css}').map((img) => img.decode().then(() => colorOf(img))))`);

  /** A real click, at these shares of the element's width and height. */
  async click(css, across = 0.5, down = 0.5) {
    const { x, y, width, height } = await this.until(`$(${JSON.stringify(css)})?.getBoundingClientRect().toJSON()`);
    await this.#perform('pointer', [
      { type: 'pointerMove', x: x + width * across, y: y + height * down },
      { type: 'pointerDown', button: 0 },
      { type: 'pointerUp', button: 0 },
    ]);
  }

  press = (keys) =>
    this.#perform(
      'key',
      Array.from(keys).flatMap((value) => ['keyDown', 'keyUp'].map((type) => ({ type, value }))),
    );

  /** The colours that the page's video has at these times, in seconds. A later time than it has means its end. */
  async videoColors(times) {
    await this.until(`$('video')?.readyState >= 2 || $('video')?.error`);
    return this.evaluate(`{
      const video = $('video'), colors = [];
      if (video.error || video.duration === Infinity) throw new Error(video.error?.message ?? 'It has no duration');
      for (const time of ${JSON.stringify(times)}) {
        video.currentTime = time;
        await new Promise((resolve, reject) => Object.assign(video, { onseeked: resolve, onerror: reject }));
        colors.push(colorOf(video));
      }
      return colors;
    }`);
  }

  /** Decodes each frame of a video file. Returns the colours in order, without repeats and blank pages. */
  async play(path) {
    const bytes = await readFile(path);
    const track = await new Input({ source: new BufferSource(bytes), formats: [WEBM] }).getPrimaryVideoTrack();
    const times = [];
    for await (const { timestamp } of new EncodedPacketSink(track).packets()) times.push(timestamp);
    // At a frame's start a player may still show the one before, so we look just before its end.
    const ends = times.map((_, at) => (times[at + 1] ?? times[at] + 1) - 0.0005);
    // A page may not read the pixels of a `file:` URL, so the video goes in as data.
    await this.open('data:text/html,<video>');
    await this.evaluate(`void ($('video').src = 'data:video/webm;base64,${bytes.toString('base64')}')`);
    const colors = (await this.videoColors(ends)).filter((color) => color !== 'blank');
    return colors.filter((color, at) => color !== colors[at - 1]);
  }

  #perform(type, actions) {
    return this.client.send('input.performActions', { context: this.tab, actions: [{ type, id: type, actions }] });
  }
}

export const test = base.extend<any>({
  viewer: async ({ client, tab }, use) => use(new Viewer(client, tab)),
  folder: async ({}, use) => {
    const folder = await mkdtemp(join(tmpdir(), 'test-watch-'));
    await use(folder);
    await rm(folder, { recursive: true });
  },
});

/** Starts a program whose sessions the test watches. It stops with the test. */
export async function startWatched(args) {
  const mapper = await startMapper(args);
  onTestFinished(async () => {
    await mapper.stop();
    expect(mapper.output()).not.toContain('Unexpected error');
  });
  return mapper;
}

export const runTrace = (...args) => promisify(execFile)(process.execPath, [BIN, 'trace', ...args]);

/** The path of a session's trace or video. */
export async function fileOf(folder, session, extension) {
  const name = (await readdir(folder)).find((each) => each.endsWith(`${session}.${extension}`));
  return name && join(folder, name);
}

export const recordsOf = async (path) =>
  (await readFile(path, 'utf8'))
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

export const idOf = (driver) => driver.base.split('/').at(-1);

/** Fills the viewport, so that a picture of the page has this colour in its middle. */
export const painted = (color) => `<style>html { background: ${color === 'green' ? 'lime' : color} }</style>`;
