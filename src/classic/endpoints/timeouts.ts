import { z } from 'zod';
import { JsUint } from '../../bidi/schemas/common.ts';
import { type Endpoints, withBody } from '../endpoint.ts';

const Timeout = JsUint.nullable().optional();

export const timeoutEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#get-timeouts */
  'GET /timeouts': (session) => session.timeouts,

  /** https://w3c.github.io/webdriver/#set-timeouts */
  'POST /timeouts': withBody(z.object({ implicit: Timeout, pageLoad: Timeout, script: Timeout }), (session, body) => {
    Object.assign(session.timeouts, body);
  }),
};
