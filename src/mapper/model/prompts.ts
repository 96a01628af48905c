import type { BrowsingContext, Session as BidiSession } from 'webdriver-bidi-protocol';
import { BidiError } from '../../bidi/errors.ts';
import { CdpError } from '../../cdp/errors.ts';
import type { PromptBehavior, PromptKind } from '../options.ts';
import type { Navigable } from './objects.ts';
import { scopedSetting } from './settings.ts';

/** A user context's own `unhandledPromptBehavior`. */
export const promptBehavior = scopedSetting<PromptBehavior>();

export interface PromptHandler {
  action: BidiSession.UserPromptHandlerType;
  /** Whether the classic command that meets the prompt fails with `unexpected alert open`. */
  notify: boolean;
}

/**
 * What is to be done with a prompt, for BiDi and classic alike.
 * https://w3c.github.io/webdriver/#dfn-get-the-prompt-handler
 */
export function promptHandler(navigable: Navigable, type: BrowsingContext.UserPromptType | 'file'): PromptHandler {
  const { settings, options } = navigable.session;
  const kind: PromptKind = type === 'beforeunload' ? 'beforeUnload' : type;
  const given = (behavior: PromptBehavior = {}) => {
    if (typeof behavior !== 'string') return behavior[kind] ?? behavior.default;
    return kind === 'beforeUnload' ? undefined : behavior;
  };
  const fallback = kind === 'beforeUnload' ? 'accept' : kind === 'file' ? 'ignore' : 'dismiss and notify';
  const name = given(settings.get(promptBehavior, navigable)) ?? given(options.unhandledPromptBehavior) ?? fallback;
  const action = name.replace(' and notify', '') as PromptHandler['action'];
  return { action, notify: name !== 'accept' && name !== 'dismiss' };
}

/** Accepts or dismisses the tab's prompt. It is gone only when `promptClosed` says so. */
export async function answerPrompt({ id, top }: Navigable, accept: boolean, promptText?: string): Promise<void> {
  const noSuchAlert = (): BidiError => new BidiError('no such alert', `The context ${id} shows no prompt`);
  if (!top.prompt) throw noSuchAlert();
  try {
    await top.target.send('Page.handleJavaScriptDialog', { accept, promptText });
  } catch (error) {
    throw error instanceof CdpError && error.reason.includes('No dialog') ? noSuchAlert() : error;
  }
}

/** Resolves once `prompt` has closed, or its tab has. */
export function promptClosed(tab: Navigable, prompt = tab.prompt): Promise<void> {
  return tab.session.lifetime.wait((resolve) => {
    if (!prompt || tab.prompt !== prompt) resolve();
    return [
      tab.session.hooks.on('promptClosed', (closed) => closed === prompt && resolve()),
      tab.lifetime.own(() => resolve()),
    ];
  });
}

/** Waits for `work`, but gives `undefined` as soon as a prompt opens that is left to the client. */
export function untilPrompt<T>(tab: Navigable, work: Promise<T>): Promise<T | undefined> {
  return tab.session.lifetime.wait<T | undefined>((resolve, reject) => {
    work.then(resolve, reject);
    return tab.hooks.on('blocked', () => tab.prompt?.handler === 'ignore' && resolve(undefined));
  });
}
