import { randomUUID } from 'node:crypto';
import type { Network } from 'webdriver-bidi-protocol';
import { BidiError } from '../../../bidi/errors.ts';
import type { Origin, Session } from '../../model/objects.ts';
import type { Phase } from './request-tracker.ts';
import { matchesUrl, parseUrlPattern, type UrlPattern, wildcardOf } from './url-pattern.ts';

interface Intercept {
  id: string;
  phases: Phase[];
  contexts: Set<string> | undefined;
  patterns: UrlPattern[];
}

/** https://w3c.github.io/webdriver-bidi/#network-intercepts */
export class Intercepts {
  readonly #session: Session;
  readonly #intercepts = new Map<string, Intercept>();

  constructor(session: Session) {
    this.#session = session;
  }

  get isEmpty(): boolean {
    return this.#intercepts.size === 0;
  }

  add({ phases, contexts, urlPatterns = [] }: Network.AddInterceptParameters): string {
    const id = randomUUID();
    this.#intercepts.set(id, {
      id,
      phases,
      contexts: contexts && new Set(contexts.map((context) => this.#session.getTopLevel(context).id)),
      patterns: urlPatterns.length > 0 ? urlPatterns.map(parseUrlPattern) : [{}],
    });
    return id;
  }

  remove(id: string): void {
    if (!this.#intercepts.delete(id)) {
      throw new BidiError('no such intercept', `No intercept has the id ${JSON.stringify(id)}`);
    }
  }

  /** https://w3c.github.io/webdriver-bidi/#get-the-network-intercepts */
  matching(phase: Phase, origin: Origin, href: string): string[] {
    const active = this.#active(phase, origin);
    const url = active.length > 0 && URL.parse(href);
    return active.filter(({ patterns }) => url && patterns.some((each) => matchesUrl(each, url))).map(({ id }) => id);
  }

  /** CDP wildcards for the URLs that may have to be held in `phase`. */
  wildcards(phase: Phase, origin: Origin): string[] {
    return this.#active(phase, origin).flatMap(({ patterns }) => patterns.map(wildcardOf));
  }

  /** An intercept holds nothing that the client would not hear of. */
  #active(phase: Phase, origin: Origin): Intercept[] {
    if (this.isEmpty || !this.#session.events.enabled(`network.${phase}`, origin)) return [];
    return [...this.#intercepts.values()].filter(
      ({ phases, contexts }) => phases.includes(phase) && (!contexts || contexts.has(origin.top?.id ?? '')),
    );
  }
}
