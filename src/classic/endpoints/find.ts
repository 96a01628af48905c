import { z } from 'zod';
import { callForNodes, callInFrame } from '../call.ts';
import { addClues } from '../clues.ts';
import { type Endpoints, type Handler, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { cluesToFind } from '../page/clues.page.ts';
import { findBySelector, findByText, untilFound } from '../page/find.page.ts';
import { Reference, toJson } from '../references.ts';
import { retrying } from '../waiting.ts';

const Locator = z.object({
  using: z.enum(['css selector', 'link text', 'partial link text', 'tag name', 'xpath']),
  value: z.string(),
});

/** https://w3c.github.io/webdriver/#dfn-find */
function finding(count: 'one' | 'all', rootKind?: Reference['kind']): Handler {
  return withBody(Locator, async (session, locator, id) => {
    const { frame } = session;
    const root = rootKind && new Reference(id, rootKind);
    // A function's source travels with each call, and only link texts need the rules for rendered text.
    const find = locator.using.endsWith('link text') ? findByText : findBySelector;
    let nothing: ClassicError | undefined;
    const attempt = async (): Promise<unknown> => {
      const found = toJson(
        frame.session,
        await session.read(frame, () => callForNodes(frame, find, locator, count, root)),
      );
      if (Array.isArray(found) ? found.length > 0 : found) return found;
      const message = `Unable to locate an element by ${locator.using} ${JSON.stringify(locator.value)}`;
      throw (nothing = new ClassicError('no such element', message));
    };
    // An unknown start element has the same error code, but will not turn up by waiting.
    root?.backendNodeIdIn(frame);
    const watch = (ms: number): Promise<void> => callInFrame(frame, untilFound, locator, ms, root);
    try {
      return await retrying(session, { 'no such element': session.timeouts.implicit }, attempt, watch);
    } catch (error) {
      if (error !== nothing) throw error;
      return count === 'all' ? [] : addClues(error, frame, () => callInFrame(frame, cluesToFind, locator, root));
    }
  });
}

/** https://w3c.github.io/webdriver/#element-retrieval */
export const findEndpoints: Endpoints = {
  'POST /element': finding('one'),
  'POST /elements': finding('all'),
  'POST /element/:id/element': finding('one', 'element'),
  'POST /element/:id/elements': finding('all', 'element'),
  'POST /shadow/:id/element': finding('one', 'shadow root'),
  'POST /shadow/:id/elements': finding('all', 'shadow root'),
};
