import type { Endpoints } from '../endpoint.ts';

export const promptEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#dismiss-alert */
  'POST /alert/dismiss': async ({ mapper, tab }) => {
    await mapper.execute('browsingContext.handleUserPrompt', { context: tab.id, accept: false });
  },
};
