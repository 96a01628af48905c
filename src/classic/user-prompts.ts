import { answerPrompt, type Navigable, promptClosed, promptHandler, type UserPrompt } from '../mapper/index.ts';
import { ClassicError } from './errors.ts';

/** What Send Alert Text has put into a prompt's field. */
export const typedText = new WeakMap<UserPrompt, string>();

/** The tab's prompt. One that the mapper is closing does not count. */
export async function currentPrompt(tab: Navigable): Promise<UserPrompt | undefined> {
  while (tab.prompt && tab.prompt.handler !== 'ignore') await promptClosed(tab);
  return tab.prompt;
}

export async function closePrompt(tab: Navigable, prompt: UserPrompt, accept: boolean): Promise<void> {
  await answerPrompt(tab, accept, typedText.get(prompt) ?? prompt.defaultValue);
  await promptClosed(tab, prompt);
}

/** https://w3c.github.io/webdriver/#dfn-handle-any-user-prompts */
export async function handleAnyPrompts(tab: Navigable): Promise<void> {
  for (let prompt; (prompt = await currentPrompt(tab));) {
    const { action, notify } = promptHandler(prompt.navigable, prompt.type);
    if (action !== 'ignore') await closePrompt(tab, prompt, action === 'accept');
    if (!notify) continue;
    const text = prompt.message;
    throw new ClassicError('unexpected alert open', `The page opened a prompt: {Alert text : ${text}}`, { text });
  }
}
