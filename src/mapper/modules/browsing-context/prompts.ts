import type { BrowsingContext, Session as BidiSession } from 'webdriver-bidi-protocol';
import { BidiError } from '../../../bidi/errors.ts';
import { CdpError } from '../../../cdp/errors.ts';
import type { Navigable } from '../../model/navigable.ts';
import { scopedSetting } from '../../model/settings.ts';
import type { Target } from '../../model/target.ts';

type PromptKind = Exclude<keyof BidiSession.UserPromptHandler, 'default'>;

/** A user context's own `unhandledPromptBehavior`. */
export const promptHandlers = scopedSetting<BidiSession.UserPromptHandler>();

/** https://w3c.github.io/webdriver-bidi/#get-navigables-user-prompt-handler */
export function promptHandler(navigable: Navigable, kind: PromptKind): BidiSession.UserPromptHandlerType {
  const { settings, options } = navigable.session;
  const [own, session] = [settings.get(promptHandlers, navigable), options.unhandledPromptBehavior];
  const fallback = kind === 'beforeUnload' ? 'accept' : kind === 'file' ? 'ignore' : 'dismiss';
  return own?.[kind] ?? own?.default ?? session[kind] ?? session.default ?? fallback;
}

/** https://w3c.github.io/webdriver-bidi/#command-browsingContext-handleUserPrompt */
export async function handleUserPrompt(
  navigable: Navigable,
  { accept = true, userText }: Omit<BrowsingContext.HandleUserPromptParameters, 'context'>,
): Promise<void> {
  const { top } = navigable;
  const noSuchAlert = (): BidiError => new BidiError('no such alert', `The context ${navigable.id} shows no prompt`);
  if (!top.prompt) throw noSuchAlert();
  try {
    await top.target.send('Page.handleJavaScriptDialog', { accept, promptText: userText });
  } catch (error) {
    throw error instanceof CdpError && error.reason.includes('No dialog') ? noSuchAlert() : error;
  }
}

/** A tab's target reports the prompts of all its frames. */
export function watchPrompts({ cdp, session, navigable: tab }: Target): void {
  if (!tab) return;
  const { events, hooks } = session;

  cdp.on('Page.javascriptDialogOpening', ({ frameId, type, message, defaultPrompt }) => {
    const navigable = session.navigables.get(frameId) ?? tab;
    const handler = promptHandler(navigable, type === 'beforeunload' ? 'beforeUnload' : type);
    const defaultValue = type === 'prompt' ? defaultPrompt : undefined;
    tab.prompt = { navigable, type, message, defaultValue, handler };
    const source = { context: navigable.id, userContext: navigable.userContext.id };
    events.emit('browsingContext.userPromptOpened', navigable, () => ({
      ...source,
      handler,
      message,
      type,
      defaultValue,
    }));
    hooks.emit('promptOpened', tab.prompt);
    if (handler === 'ignore') tab.hooks.emit('blocked');
    else cdp.post('Page.handleJavaScriptDialog', { accept: handler === 'accept', promptText: defaultValue });
  });

  cdp.on('Page.javascriptDialogClosed', ({ result: accepted, userInput }) => {
    const { prompt } = tab;
    if (!prompt) return;
    tab.prompt = undefined;
    const { navigable, type } = prompt;
    events.emit('browsingContext.userPromptClosed', navigable, () => ({
      context: navigable.id,
      userContext: navigable.userContext.id,
      accepted,
      type,
      userText: type === 'prompt' && accepted ? userInput : undefined,
    }));
    hooks.emit('promptClosed', prompt, accepted);
    if (type !== 'beforeunload' || accepted) return;
    // A frame's prompt also holds back the navigation of an ancestor.
    for (let frame: Navigable | undefined = navigable; frame; frame = frame.parent)
      frame.track({ type: 'unloadDenied' });
  });
}
