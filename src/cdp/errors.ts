export const SESSION_NOT_FOUND = -32001;
/** Our own code, outside the range that CDP uses, for a call that is not made in a shared browser. */
export const REFUSED_BY_VIEW = -1;

/** The browser refused a call. */
export class CdpError extends Error {
  constructor(
    readonly method: string,
    readonly code: number,
    /** The browser's own words, without the method's name. */
    readonly reason: string,
  ) {
    super(`${method}: ${reason}`);
  }

  /** This browser, or this kind of target, lacks the method. */
  get unknownMethod(): boolean {
    return this.code === -32601;
  }
}

/** No answer will come: the target detached or crashed, or the browser is gone. */
export class CdpClosedError extends Error {
  constructor(
    readonly kind: 'detached' | 'crashed' | 'disconnected',
    message: string,
  ) {
    super(message);
  }
}

/** This browser cannot do what was asked, or cannot do it for one session alone. The message says what would. */
export class UnsupportedError extends Error {}

export const needsOwnBrowser = (what: string): UnsupportedError =>
  new UnsupportedError(
    `${what} would reach the other sessions in this browser. Start the session with the capability "mapper:ownBrowser": true`,
  );
