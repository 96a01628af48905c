import type { Lifetime } from '../../common/lifetime.ts';

/** https://w3c.github.io/webdriver-bidi/#user-context */
export class UserContext {
  /** CDP names the default context by leaving out `browserContextId`. */
  constructor(
    readonly browserContextId: string | undefined,
    readonly lifetime: Lifetime,
    readonly id = browserContextId ?? 'default',
  ) {}
}
