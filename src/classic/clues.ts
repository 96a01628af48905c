import type { Navigable } from '../mapper/index.ts';
import { ClassicError, type ClassicErrorCode, type Clue } from './errors.ts';

const EXPLAINED = new Set<ClassicErrorCode>([
  'no such element',
  'element click intercepted',
  'element not interactable',
]);

/** Throws `error` again, with what `search` finds to explain it. Only a session that is traced pays for the search. */
export async function addClues(error: unknown, frame: Navigable, search: () => Promise<Clue[]>): Promise<never> {
  if (error instanceof ClassicError && EXPLAINED.has(error.code) && frame.session.options.traced) {
    // The client is to hear of its command's failure, not of a search that failed as well.
    const [found] = await Promise.allSettled([frame.target.unlessBlocked(search())]);
    if (found.status === 'fulfilled') error.clues = found.value;
  }
  throw error;
}
