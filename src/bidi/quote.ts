import { slicesOf } from '../common/json/outgoing.ts';

const MAX_QUOTED_LENGTH = 80;

/** The start of a value's JSON, for an error message. */
export function quote(value: unknown): string {
  if (value === undefined) return 'nothing';
  const [text = ''] = slicesOf(value, MAX_QUOTED_LENGTH + 1);
  return text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
}
