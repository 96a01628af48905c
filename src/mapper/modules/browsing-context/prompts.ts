import type { Navigable, Target } from '../../model/objects.ts';
import { promptHandler } from '../../model/prompts.ts';

/** A tab's target reports the prompts of all its frames. */
export function watchPrompts({ cdp, session, navigable: tab }: Target): void {
  if (!tab) return;
  const { events, hooks } = session;

  cdp.on('Page.javascriptDialogOpening', ({ frameId, type, message, defaultPrompt }) => {
    const navigable = session.navigables.get(frameId) ?? tab;
    // Without BiDi a prompt stays open until the next classic command handles it. A `beforeunload` prompt cannot wait,
    // as the navigation that it holds up would never end.
    const withoutBidi = type === 'beforeunload' ? 'accept' : 'ignore';
    const handler = session.options.bidi ? promptHandler(navigable, type).action : withoutBidi;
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

  const onClosed = (accepted: boolean, userInput?: string): void => {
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
  };
  cdp.on('Page.javascriptDialogClosed', ({ result, userInput }) => onClosed(result, userInput));
  // A prompt goes with its renderer or its tab, and Chromium does not always say so.
  cdp.on('Inspector.targetCrashed', () => onClosed(false));
  tab.lifetime.own(() => (tab.prompt = undefined));
}
