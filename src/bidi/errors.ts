import type { ErrorCode as SpecErrorCode } from 'webdriver-bidi-protocol';

/** https://w3c.github.io/webdriver-bidi/#errors */
export type ErrorCode =
  | `${SpecErrorCode}`
  // In the spec's steps, but not in its list.
  | 'no such client window'
  // Defined by the Web Bluetooth module.
  | 'no such device'
  | 'no such prompt'
  | 'invalid element state';

/** An error that reaches the client as it is. */
export class BidiError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
  ) {
    super(message);
  }
}

export const invalidArgument = (message: string): BidiError => new BidiError('invalid argument', message);

export const unsupportedOperation = (message: string): BidiError => new BidiError('unsupported operation', message);

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
