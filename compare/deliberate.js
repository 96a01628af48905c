/**
 * Where we differ from chromedriver on purpose. Each `what` is a row of the table in docs/switching.md, which gives the reason.
 * `matches` gets `{ scenario, command, page, theirs, ours }`; the last two are values or `{ error }`.
 */
export const DELIBERATE = [];
