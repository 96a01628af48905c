export type PromptKind = 'alert' | 'beforeUnload' | 'confirm' | 'file' | 'prompt';
type PromptHandlerName = 'accept' | 'accept and notify' | 'dismiss' | 'dismiss and notify' | 'ignore';

/** The `unhandledPromptBehavior` capability. */
export type PromptBehavior = PromptHandlerName | Partial<Record<PromptKind | 'default', PromptHandlerName>>;

/** Where the session may touch our file system, and what the browser can see of it. */
export interface SessionFiles {
  /** Makes an empty folder that the browser can reach. It is removed when the session ends. */
  createFolder(purpose: string): Promise<string>;
  /**
   * Throws a `BidiError` that says why if the client may not use `path`, or the browser cannot see it.
   * `forBrowser` is false for a file that only we read or write.
   */
  check(path: string, forBrowser?: boolean): Promise<void>;
}

export interface Logger {
  debug(fields: object, message: string): void;
  error(fields: object, message: string): void;
}

/** What the matched capabilities and the server's flags ask of a session. */
export interface SessionOptions {
  acceptInsecureCerts: boolean;
  /** Whether the client speaks BiDi. */
  bidi: boolean;
  unhandledPromptBehavior: PromptBehavior | undefined;
  /** The `mapper:browserLogs` capability. */
  browserLogs: boolean;
  /** An untrusted client gets no `file:` URLs and no raw CDP. */
  trusted: boolean;
  /** A trace shows the pages' requests, whatever the client subscribes to. */
  traced: boolean;
  /** CDP's types of target that count as tabs too. */
  windowTypes?: string[];
  files: SessionFiles;
  logger: Logger;
}
