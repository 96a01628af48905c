import type { Protocol } from 'devtools-protocol';
import { CdpError } from '../../../cdp/errors.ts';
import { ALL_TARGETS, effect, FRAME_TARGETS, scopedSetting } from '../../model/settings.ts';
import { BlockedRequests } from './blocked-requests.ts';
import { bypassCache } from './cache-behavior.ts';
import { MAX_COLLECTED_BYTES } from './collected-data.ts';
import { Collectors } from './collectors.ts';
import { isOffline, networkConditions } from './conditions.ts';
import { HeaderRoutes } from './extra-headers.ts';
import { Intercepts } from './intercepts.ts';
import { hears, hearsRequests, tellsOfRequests } from './request.ts';
import { Requests } from './requests.ts';

/** A larger request body is not repeated in each event. */
const INLINE_BODY_BYTES = 65_536;
/** The browser keeps a body decoded, and until we have read it. A collector's limit is on its encoded size. */
const bufferFor = (limit: number): number => limit && Math.min(MAX_COLLECTED_BYTES, Math.max(4 * limit, 32_000_000));

/** Set by a reader of CDP's own `Network` events. */
export const networkObserved = scopedSetting<true>();

/** `Network` is on where events or bodies are wanted, and where a setting needs it to take effect. */
export const networkDomain = effect<{ buffer: number }>({
  targets: [...ALL_TARGETS, 'worklet'],
  compute(target) {
    const collectors = target.session.state(Collectors);
    const buffer = bufferFor(Math.max(collectors.wants('request', target), collectors.wants('response', target)));
    const needed =
      buffer > 0 ||
      target.session.options.traced ||
      target.setting(networkObserved) ||
      tellsOfRequests(target) ||
      target.session.state(HeaderRoutes).of(target) === 'renderer' ||
      (target.setting(bypassCache) ?? target.setting(networkConditions));
    return needed ? { buffer } : undefined;
  },
  apply(target, value, previous) {
    if (!value) target.session.state(Requests).forgetAll(target);
    const sizes = { maxTotalBufferSize: value?.buffer ?? 0, maxResourceBufferSize: value?.buffer ?? 0 };
    const calls = [
      value
        ? target.send('Network.enable', { ...sizes, maxPostDataSize: INLINE_BODY_BYTES })
        : target.send('Network.disable'),
    ];
    if (value?.buffer || previous?.buffer) {
      // Outside the renderer a body stays byte for byte, also through a navigation. Where that is refused, the renderer's copy serves.
      const durable = target.send('Network.configureDurableMessages', value?.buffer ? sizes : {});
      calls.push(
        durable.catch((error: unknown) => {
          if (!(error instanceof CdpError)) throw error;
        }),
      );
    }
    return Promise.all(calls);
  },
});

/**
 * Chromium reports a challenge only for a request that it has paused. To merely tell of challenges, we pause the
 * kinds of request that usually meet one, and spare a page's many scripts, styles and images the round trip.
 */
const CHALLENGED: Protocol.Fetch.RequestPattern[] = [
  { resourceType: 'Document' },
  { resourceType: 'XHR' },
  { resourceType: 'Fetch' },
];
/** Only a pause tells of a download link's request, and of a beacon that is sent as its page is left. */
const UNANNOUNCED: Protocol.Fetch.RequestPattern[] = [{ resourceType: 'Document' }, { resourceType: 'Ping' }];
/**
 * Chromium intercepts a shared worker's requests only if `Fetch` was enabled before the worker's script loaded.
 * So we pause that script (type `Other`) and enable `Fetch` first.
 */
const WORKER_SCRIPTS: Protocol.Fetch.RequestPattern = { resourceType: 'Other' };
/** Keeps the domain on and matches nothing. Once it has been off, a shared worker cannot be paused again. */
const NO_REQUEST: Protocol.Fetch.RequestPattern = { urlPattern: 'none' };

/** `Fetch` pauses what an intercept, a setting or an event needs. A dedicated worker's requests pause in its frame. */
export const fetchDomain = effect<Protocol.Fetch.RequestPattern[]>({
  targets: [...FRAME_TARGETS, 'shared_worker', 'service_worker'],
  compute(target) {
    const intercepts = target.session.state(Intercepts);
    const routes = target.session.state(HeaderRoutes);
    const atRequest = new Set([
      ...intercepts.wildcards('beforeRequestSent', target),
      ...intercepts.wildcards('authRequired', target),
      ...(routes.of(target) === 'pause' || isOffline(target) ? ['http*'] : []),
    ]);
    const atResponse = new Set(intercepts.wildcards('responseStarted', target));
    const patterns = [
      ...[...atRequest].map((urlPattern) => ({ urlPattern })),
      ...[...atResponse].map((urlPattern) => ({ urlPattern, requestStage: 'Response' as const })),
      ...(hears(target, 'authRequired') || hears(target, 'responseStarted') ? CHALLENGED : []),
      ...(hearsRequests(target) && FRAME_TARGETS.includes(target.kind) ? UNANNOUNCED : []),
      ...(atRequest.size + atResponse.size > 0 || routes.pausesWorkers(target) ? [WORKER_SCRIPTS] : []),
      ...(routes.renewingLoaders || routes.startedPaused(target) ? [NO_REQUEST] : []),
    ];
    if (patterns.length > 0) return patterns;
    // Turning it off would let go of requests that are still the client's to answer.
    return target.session.state(BlockedRequests).holdsAny(target) ? [NO_REQUEST] : undefined;
  },
  apply: (target, patterns) =>
    patterns ? target.send('Fetch.enable', { patterns, handleAuthRequests: true }) : target.send('Fetch.disable'),
});
