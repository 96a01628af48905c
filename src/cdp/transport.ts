/** Carries whole CDP messages, as JSON text, to and from one browser. */
export interface Transport {
  /** Called once, before the first `send`. `onClose` fires once, with the cause in words. */
  listen(onMessage: (message: string) => void, onClose: (reason: string) => void): void;
  send(message: string): void;
  close(): void;
}
