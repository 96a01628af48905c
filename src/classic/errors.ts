import { BidiError, type ErrorCode, messageOf } from '../bidi/errors.ts';

/** https://w3c.github.io/webdriver/#errors */
const STATUSES = {
  'detached shadow root': 404,
  'element click intercepted': 400,
  'element not interactable': 400,
  'insecure certificate': 400,
  'invalid argument': 400,
  'invalid cookie domain': 400,
  'invalid element state': 400,
  'invalid selector': 400,
  'invalid session id': 404,
  'javascript error': 500,
  'move target out of bounds': 500,
  'no such alert': 404,
  'no such cookie': 404,
  'no such element': 404,
  'no such frame': 404,
  'no such shadow root': 404,
  'no such window': 404,
  'script timeout': 500,
  'session not created': 500,
  'stale element reference': 404,
  timeout: 500,
  'unable to capture screen': 500,
  'unable to set cookie': 500,
  'unexpected alert open': 500,
  'unknown command': 404,
  'unknown error': 500,
  'unknown method': 405,
  'unsupported operation': 500,
} as const;

export type ClassicErrorCode = keyof typeof STATUSES;

export const isErrorCode = (code: string | undefined): code is ClassicErrorCode => Object.hasOwn(STATUSES, code ?? '');

/** An element that may explain a failure. */
export interface Clue {
  /** Why it is listed. */
  label: string;
  /** Its start tag and the beginning of its text. */
  element: string;
  /** Where it is in the tab's viewport. */
  box?: Record<'x' | 'y' | 'width' | 'height', number>;
}

/** An error that reaches a classic client as it is. */
export class ClassicError extends Error {
  /** For the trace. The client does not get them. */
  clues?: Clue[];

  constructor(
    readonly code: ClassicErrorCode,
    message: string,
    readonly data?: object,
  ) {
    super(message);
  }

  get status(): number {
    return STATUSES[this.code];
  }
}

/** chromedriver's messages begin with their code, and WebdriverIO and Capybara look for it there. */
export function withCodeInMessage({ code, message, data, clues }: ClassicError): ClassicError {
  return Object.assign(new ClassicError(code, `${code}: ${message}`, data), { clues });
}

/** BiDi's codes that classic has under another name. */
const RENAMED: Partial<Record<ErrorCode, ClassicErrorCode>> = {
  'no such frame': 'no such window',
  'no such node': 'stale element reference',
  'unable to set file input': 'invalid argument',
};

export function toClassicError(error: unknown): ClassicError {
  if (error instanceof ClassicError) return error;
  if (!(error instanceof BidiError)) return new ClassicError('unknown error', messageOf(error));
  const same = isErrorCode(error.code) ? error.code : 'unknown error';
  return new ClassicError(RENAMED[error.code] ?? same, error.message);
}
