import { z } from 'zod';
import type { UserPrompt } from '../../mapper/index.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import type { ClassicSession } from '../session.ts';
import { closePrompt, currentPrompt, typedText } from '../user-prompts.ts';

async function openPrompt({ tab }: ClassicSession): Promise<UserPrompt> {
  const prompt = await currentPrompt(tab);
  if (!prompt) throw new ClassicError('no such alert', 'The current window shows no prompt');
  return prompt;
}

async function answer(session: ClassicSession, accept: boolean): Promise<void> {
  const prompt = await openPrompt(session);
  await closePrompt(session.tab, prompt, accept);
  await session.settle(prompt.navigable);
}

export const promptEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#dismiss-alert */
  'POST /alert/dismiss': (session) => answer(session, false),

  /** https://w3c.github.io/webdriver/#accept-alert */
  'POST /alert/accept': (session) => answer(session, true),

  /** https://w3c.github.io/webdriver/#get-alert-text */
  'GET /alert/text': async (session) => (await openPrompt(session)).message,

  /** https://w3c.github.io/webdriver/#send-alert-text */
  'POST /alert/text': withBody(z.object({ text: z.string() }), async (session, { text }) => {
    const prompt = await openPrompt(session);
    if (prompt.type !== 'prompt') {
      const code = prompt.type === 'beforeunload' ? 'unsupported operation' : 'element not interactable';
      throw new ClassicError(code, `The open ${prompt.type} dialog has no text field`);
    }
    typedText.set(prompt, text);
  }),
};
