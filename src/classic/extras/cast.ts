import type { Protocol } from 'devtools-protocol';
import { z } from 'zod';
import { checkCdpAllowed, type Navigable } from '../../mapper/index.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import type { ClassicSession } from '../session.ts';
import { sendToTab } from './tab.ts';

interface Discovery {
  sinks: Protocol.Cast.Sink[];
  issue: string;
}

const discoveries = new WeakMap<Navigable, Discovery>();

/** Looks for receivers from the tab's first Cast command on. They turn up over time, so clients ask again. */
async function discover(session: ClassicSession): Promise<Discovery> {
  // Casting reaches the server's network and screen.
  checkCdpAllowed(session.mapper.session, 'Cast');
  session.mapper.session.browser.abilities.require('cast');
  const { tab } = session;
  let discovery = discoveries.get(tab);
  if (!discovery) {
    const found: Discovery = { sinks: [], issue: '' };
    tab.target.cdp.on('Cast.sinksUpdated', ({ sinks }) => (found.sinks = sinks));
    tab.target.cdp.on('Cast.issueUpdated', ({ issueMessage }) => (found.issue = issueMessage));
    discoveries.set(tab, (discovery = found));
  }
  await sendToTab(session, 'Cast.enable', {});
  return discovery;
}

const withSink = (method: `Cast.${'setSinkToUse' | 'startTabMirroring' | 'startDesktopMirroring' | 'stopCasting'}`) =>
  withBody(z.object({ sinkName: z.string() }), async (session, body) => {
    await discover(session);
    await sendToTab(session, method, body);
  });

export const castEndpoints: Endpoints = {
  'GET /goog/cast/get_sinks': async (session) => (await discover(session)).sinks,
  'GET /goog/cast/get_issue_message': async (session) => (await discover(session)).issue,
  'POST /goog/cast/set_sink_to_use': withSink('Cast.setSinkToUse'),
  'POST /goog/cast/start_tab_mirroring': withSink('Cast.startTabMirroring'),
  'POST /goog/cast/start_desktop_mirroring': withSink('Cast.startDesktopMirroring'),
  'POST /goog/cast/stop_casting': withSink('Cast.stopCasting'),
};
