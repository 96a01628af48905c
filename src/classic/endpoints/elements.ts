import { inRealm } from '../../mapper/index.ts';
import { callDeep, callForNodes, callInFrame } from '../call.ts';
import { type Endpoints, type Handler } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { focusedElement } from '../page/find.page.ts';
import { propertyOf } from '../page/script.page.ts';
import * as state from '../page/state.page.ts';
import { isDisplayed } from '../page/displayed.page.ts';
import { renderedText } from '../page/text.page.ts';
import { Reference, SHADOW_ROOT_KEY, toJson } from '../references.ts';
import type { ClassicSession } from '../session.ts';

/** HTML's boolean attributes, today's and obsolete ones, and the boolean properties that chromedriver counts among them. */
const BOOLEAN_ATTRIBUTES = new Set(
  `allowfullscreen async autofocus autoplay checked controls default defer disabled formnovalidate hidden ismap itemscope
  loop multiple muted nomodule novalidate open playsinline readonly required reversed selected
  allowpaymentrequest allowusermedia compact declare nohref noresize noshade nowrap pubdate scoped seamless truespeed typemustmatch
  complete defaultchecked defaultselected ended indeterminate iscontenteditable paused seeking willvalidate`.split(
    /\s+/,
  ),
);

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
    const value = (node?.[field]?.value as string | undefined) ?? (field === 'role' ? 'none' : '');
    return frame.session.browser.abilities.has('trimmedLabels') ? value : value.trim();
  });
}

export const elementEndpoints: Endpoints = {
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
