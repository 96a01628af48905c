import { z } from 'zod';

const LEVELS = ['ALL', 'DEBUG', 'INFO', 'WARNING', 'SEVERE', 'OFF'] as const;
export type Level = (typeof LEVELS)[number];

/** Java's client names the levels below `INFO` in its own way. */
const LevelName = z.union([
  z.enum(LEVELS),
  z.enum(['FINEST', 'FINER', 'FINE', 'CONFIG']).transform(() => 'DEBUG' as const),
]);

/** The `goog:loggingPrefs` capability. */
export const LoggingPrefs = z
  .object({ browser: LevelName, driver: LevelName, performance: LevelName, devtools: LevelName })
  .partial();

/** Per log. The oldest entries go first. */
const MAX_ENTRIES = 100_000;
const MAX_CHARACTERS = 64_000_000;

interface Entry {
  level: Level;
  message: string;
  source?: string;
  timestamp: number;
}

/** One of the logs that Selenium reads. Reading empties it. */
export class Log {
  /** Brings in what is still on its way, before the log is read. */
  flush: (() => Promise<unknown>) | undefined;
  readonly #threshold: number;
  readonly #entries = new Set<Entry>();
  #size = 0;

  constructor(level: Level) {
    this.#threshold = LEVELS.indexOf(level);
  }

  keeps(level: Level): boolean {
    return LEVELS.indexOf(level) >= this.#threshold;
  }

  /** `build` runs only if the entry is kept. */
  add(level: Level, build: () => string, source?: string): void {
    if (!this.keeps(level)) return;
    const message = build();
    this.#entries.add({ level, message, source, timestamp: Date.now() });
    this.#size += message.length;
    for (const oldest of this.#entries) {
      if (this.#entries.size <= MAX_ENTRIES && this.#size <= MAX_CHARACTERS) break;
      this.#entries.delete(oldest);
      this.#size -= oldest.message.length;
    }
  }

  async take(): Promise<Entry[]> {
    await this.flush?.();
    const entries = [...this.#entries];
    this.#entries.clear();
    this.#size = 0;
    return entries;
  }
}
