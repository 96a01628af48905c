import { z } from 'zod';
import { inRealm } from '../../mapper/index.ts';
import { callDeep, callForNodes, callInFrame } from '../call.ts';
import { type Endpoints, type Handler, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { findAll, findFirst, focusedElement } from '../page/find.page.ts';
import { propertyOf } from '../page/script.page.ts';
import * as state from '../page/state.page.ts';
import { isDisplayed } from '../page/displayed.page.ts';
import { renderedText } from '../page/text.page.ts';
import { Reference, SHADOW_ROOT_KEY, toJson } from '../references.ts';
import type { ClassicSession } from '../session.ts';
import { retrying } from '../timers.ts';

/** https://html.spec.whatwg.org/#attributes-3 */
const BOOLEAN_ATTRIBUTES = new Set(
  `allowfullscreen async autofocus autoplay checked controls default defer disabled formnovalidate hidden inert ismap
  itemscope loop multiple muted nomodule novalidate open playsinline readonly required reversed selected`.split(/\s+/),
);

const Locator = z.object({
  using: z.enum(['css selector', 'link text', 'partial link text', 'tag name', 'xpath']),
  value: z.string(),
});

/** https://w3c.github.io/webdriver/#dfn-find */
function finding(count: 'one' | 'all', rootKind?: Reference['kind']): Handler {
  return withBody(Locator, (session, { using, value }, id) => {
    const { frame } = session;
    const root = rootKind && new Reference(id, rootKind);
    let nothing: ClassicError | undefined;
    const attempt = async (): Promise<unknown> => {
      const main = count === 'one' ? findFirst : findAll;
      const found = toJson(
        frame.session,
        await session.read(frame, () => callForNodes(frame, main, using, value, root)),
      );
      if (Array.isArray(found) ? found.length > 0 : found) return found;
      nothing = new ClassicError('no such element', `Unable to locate an element by ${using} ${JSON.stringify(value)}`);
      throw nothing;
    };
    // An unknown start element has the same error code, but will not turn up by waiting.
    root?.backendNodeIdIn(frame);
    return retrying(session.command.lifetime, { 'no such element': session.timeouts.implicit }, attempt).catch(
      (error: unknown) => {
        if (count === 'all' && error === nothing) return [];
        throw error;
      },
    );
  });
}

/** An endpoint that asks the page about an element. The path's other variable, if any, is the second argument. */
function asking(main: (element: Element, name: string) => unknown): Handler {
  return (session, _body, id, name) =>
    session.read(session.frame, () => callInFrame(session.frame, main, new Reference(id), name));
}

async function accessibility(session: ClassicSession, id: string, field: 'role' | 'name'): Promise<unknown> {
  const { frame } = session;
  const element = new Reference(id);
  return session.read(frame, async () => {
    await callInFrame(frame, state.isKnown, element);
    const params = { backendNodeId: element.backendNodeIdIn(frame), fetchRelatives: false };
    const [node] = (await frame.target.send('Accessibility.getPartialAXTree', params)).nodes;
    return (node?.[field]?.value as unknown) ?? (field === 'role' ? 'none' : '');
  });
}

export const elementEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#element-retrieval */
  'POST /element': finding('one'),
  'POST /elements': finding('all'),
  'POST /element/:id/element': finding('one', 'element'),
  'POST /element/:id/elements': finding('all', 'element'),
  'POST /shadow/:id/element': finding('one', 'shadow root'),
  'POST /shadow/:id/elements': finding('all', 'shadow root'),

  /** https://w3c.github.io/webdriver/#get-active-element */
  'GET /element/active': async (session) => {
    const { frame } = session;
    return toJson(frame.session, await session.read(frame, () => callForNodes(frame, focusedElement)));
  },

  /** https://w3c.github.io/webdriver/#get-element-shadow-root */
  'GET /element/:id/shadow': async (session, _body, id) => {
    const { frame } = session;
    const element = new Reference(id);
    // CDP sees closed roots, which no script can.
    const { node } = await session.read(frame, async () => {
      await callInFrame(frame, state.isKnown, element);
      return frame.target.send('DOM.describeNode', { backendNodeId: element.backendNodeIdIn(frame) });
    });
    const root = node.shadowRoots?.find(({ shadowRootType }) => shadowRootType !== 'user-agent');
    if (!root) throw new ClassicError('no such shadow root', `The element ${id} has no shadow root`);
    return { [SHADOW_ROOT_KEY]: Reference.to(frame, root.backendNodeId).id };
  },

  /** https://w3c.github.io/webdriver/#state */
  'GET /element/:id/selected': asking(state.isSelected),
  'GET /element/:id/css/:property': asking(state.cssValueOf),
  'GET /element/:id/text': asking(renderedText),
  'GET /element/:id/name': asking(state.tagNameOf),
  'GET /element/:id/rect': asking(state.rectOf),
  'GET /element/:id/enabled': asking(state.isEnabled),
  'GET /element/:id/computedrole': (session, _body, id) => accessibility(session, id, 'role'),
  'GET /element/:id/computedlabel': (session, _body, id) => accessibility(session, id, 'name'),

  /** https://w3c.github.io/webdriver/#element-displayedness */
  'GET /element/:id/displayed': (session, _body, id) =>
    session.read(session.frame, () => callInFrame(session.frame, isDisplayed, new Reference(id))),

  /** https://w3c.github.io/webdriver/#get-element-attribute */
  'GET /element/:id/attribute/:name': (session, _body, id, name) => {
    const { frame } = session;
    const isBoolean = BOOLEAN_ATTRIBUTES.has(name.toLowerCase());
    return session.read(frame, () => callInFrame(frame, state.attributeOf, new Reference(id), name, isBoolean));
  },

  /** https://w3c.github.io/webdriver/#get-element-property */
  'GET /element/:id/property/:name': async (session, _body, id, name) => {
    const { frame } = session;
    // Only the page's own realm has the properties that its scripts have added.
    const call = { main: propertyOf, args: [new Reference(id), name] };
    const value = await session.read(frame, () => inRealm(frame, undefined, (realm) => callDeep(realm, call)));
    return toJson(frame.session, value);
  },
};
