import { randomBytes } from 'node:crypto';
import { unlessTabFails } from '../trace/camera.ts';
import type { Picture, TraceRecord } from '../trace/format.ts';
import { summarize, titleOf } from '../trace/rows.ts';
import type { SessionWatch } from '../trace/session-watch.ts';
import type { SessionSummary } from './messages.ts';

/** For a viewer who comes late or reads slowly, a session keeps this many characters of its last records. */
const MAX_RECENT = 2 ** 20;
/** Of a name, a title or an address. */
export const MAX_TEXT = 300;
const NOT_SHOWN = new Set<TraceRecord['type']>(['cdpCall', 'cdpReply', 'picture', 'mark']);

type CommandSummary = NonNullable<SessionSummary['command']>;

/** What the dashboard knows of one session, running or ended. */
export class LiveSession {
  readonly key = randomBytes(9).toString('base64url');
  readonly files: SessionWatch['files'];
  /** Dropped at the end, so that the list of ended sessions holds on to no browser. */
  watch: SessionWatch | undefined;
  /** Matches the session's id, also where a long text was cut in the middle of it. */
  readonly #id: RegExp;
  readonly #onChange: () => void;
  #summary: SessionSummary;
  #lastPicture: Picture | undefined;
  readonly #underWay = new Map<number, CommandSummary>();
  #lastCommand: CommandSummary | undefined;
  /** As JSON, by their number. */
  readonly #recent = new Map<number, string>();
  #recentSize = 0;
  #recorded = 0;
  #askingTitle = false;

  constructor(watch: SessionWatch, number: number, onChange: () => void) {
    const { session, recorder, camera } = watch;
    this.watch = watch;
    this.files = watch.files;
    this.#id = new RegExp(`${session.id.slice(0, 9)}[-\\da-f]{0,27}`, 'g');
    this.#onChange = onChange;
    const browser = session.browser.version.product;
    this.#summary = { key: this.key, number, browser, start: recorder.start.getTime() };
    recorder.readers.add((record) => this.#read(record));
    camera.events.on('tab', onChange);
    camera.events.on('frame', onChange);
  }

  get picture(): Picture | undefined {
    return this.watch?.camera.picture ?? this.#lastPicture;
  }

  /** As JSON. */
  summary(): string {
    this.#refresh();
    const { files } = this;
    const end = this.#summary.end && { ...this.#summary.end, trace: 'trace' in files, video: 'video' in files };
    const [oldest] = this.#underWay.values();
    return this.#toJson({ ...this.#summary, command: oldest ?? this.#lastCommand, end });
  }

  /** The records from number `from` on, as JSON, and the number to go on with. */
  recordsFrom(from: number): { records: string[]; missed: number; next: number } {
    const first = Math.max(from, this.#recorded - this.#recent.size);
    const records = Array.from({ length: this.#recorded - first }, (_, index) => this.#recent.get(first + index)!);
    return { records, missed: first - from, next: this.#recorded };
  }

  /** Chromium tells of a new title only those who listen to all targets, so a viewer has us ask. */
  askTitle(): void {
    const { watch } = this;
    const tab = watch?.camera.tab;
    if (!watch || !tab || this.#askingTitle) return;
    this.#askingTitle = true;
    const ask = async (): Promise<void> => {
      const { targetInfo } = await tab.session.cdp.send('Target.getTargetInfo', { targetId: tab.id });
      // A page without a title has its address for one, without the scheme.
      const untitled = /^[\w.-]+[:/]\S*$/.test(targetInfo.title);
      const title = untitled ? undefined : watch.recorder.redactor.text(targetInfo.title).slice(0, MAX_TEXT);
      if (title === this.#summary.title) return;
      this.#summary.title = title;
      this.#onChange();
    };
    void watch.recorder
      .unrecorded(ask)
      .catch(unlessTabFails)
      .catch(tab.session.reportError)
      .finally(() => (this.#askingTitle = false));
  }

  ended(): void {
    this.#refresh();
    this.#summary.prompt = undefined;
    this.#lastPicture = this.picture;
    this.watch = undefined;
  }

  #refresh(): void {
    if (!this.watch) return;
    const { name, camera, recorder } = this.watch;
    const shown = (text: string | undefined) => text && recorder.redactor.text(text).slice(0, MAX_TEXT);
    const prompt = camera.tab?.prompt;
    this.#summary = {
      ...this.#summary,
      name: shown(name),
      url: shown(camera.tab?.url) ?? this.#summary.url,
      prompt: shown(prompt && `${prompt.type}: ${prompt.message}`),
    };
  }

  #read(record: TraceRecord): void {
    if (NOT_SHOWN.has(record.type)) return;
    const at = this.#summary.start + record.t;
    if (record.type === 'command') {
      const title = titleOf(record.method).slice(0, MAX_TEXT);
      this.#underWay.set(record.id, { title, summary: summarize(record.params), start: at });
    } else if (record.type === 'reply') {
      const command = this.#underWay.get(record.id);
      this.#underWay.delete(record.id);
      // Of an ended session the list shows the command before the one that ended it.
      if (command && (!this.#summary.end || record.error))
        this.#lastCommand = { ...command, ms: record.ms, failed: record.error !== undefined };
      // The reply to New Session tells where the browser's debugging port and profile are.
      if (record.id === 1) record = { ...record, result: undefined };
    } else if (record.type === 'end') {
      this.#summary.end = { at, reason: record.reason, failed: this.watch?.failed ?? true, trace: false, video: false };
    }

    const json = this.#toJson(record);
    this.#recent.set(this.#recorded++, json);
    this.#recentSize += json.length;
    while (this.#recentSize > MAX_RECENT) {
      const oldest = this.#recorded - this.#recent.size;
      this.#recentSize -= this.#recent.get(oldest)!.length;
      this.#recent.delete(oldest);
    }
    this.#onChange();
  }

  /** A client may pass its session's id to the page, in a URL or a script. */
  #toJson(value: object): string {
    return JSON.stringify(value).replaceAll(this.#id, '[session id]');
  }
}
