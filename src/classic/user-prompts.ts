import type { Navigable, UserPrompt } from '../mapper/model/navigable.ts';
import { handleUserPrompt } from '../mapper/modules/browsing-context/prompts.ts';
import { ClassicError } from './errors.ts';

type Handler = 'accept' | 'accept and notify' | 'dismiss' | 'dismiss and notify' | 'ignore';

/** The `unhandledPromptBehavior` capability. */
export type PromptBehavior =
  Handler | Partial<Record<'alert' | 'beforeUnload' | 'confirm' | 'default' | 'file' | 'prompt', Handler>>;

/** What Send Alert Text has put into a prompt's field. */
export const typedText = new WeakMap<UserPrompt, string>();

/** https://w3c.github.io/webdriver/#dfn-get-the-prompt-handler */
function handlerFor(behavior: PromptBehavior = {}, type: UserPrompt['type']): Handler {
  const key = type === 'beforeunload' ? 'beforeUnload' : type;
  const given = typeof behavior === 'string' ? undefined : (behavior[key] ?? behavior.default);
  return given ?? (key === 'beforeUnload' ? 'accept' : typeof behavior === 'string' ? behavior : 'dismiss and notify');
}

function closed(tab: Navigable, prompt: UserPrompt): Promise<void> {
  return tab.lifetime.wait((resolve) =>
    tab.prompt !== prompt ? resolve() : tab.session.hooks.on('promptClosed', (each) => each === prompt && resolve()),
  );
}

/** The tab's prompt. One that the mapper is closing does not count. */
export async function currentPrompt(tab: Navigable): Promise<UserPrompt | undefined> {
  while (tab.prompt && tab.prompt.handler !== 'ignore') await closed(tab, tab.prompt);
  return tab.prompt;
}

export async function closePrompt(tab: Navigable, prompt: UserPrompt, accept: boolean): Promise<void> {
  await handleUserPrompt(tab, { accept, userText: typedText.get(prompt) ?? prompt.defaultValue });
  // Closing it may close the tab.
  await closed(tab, prompt).catch(() => {});
}

/** https://w3c.github.io/webdriver/#dfn-handle-any-user-prompts */
export async function handleAnyPrompts(tab: Navigable, behavior: PromptBehavior | undefined): Promise<void> {
  for (let prompt; (prompt = await currentPrompt(tab));) {
    const handler = handlerFor(behavior, prompt.type);
    if (handler !== 'ignore') await closePrompt(tab, prompt, handler.startsWith('accept'));
    if (handler === 'accept' || handler === 'dismiss') continue;
    const text = prompt.message;
    throw new ClassicError('unexpected alert open', `The page opened a prompt: {Alert text : ${text}}`, { text });
  }
}
