import { access } from 'node:fs/promises';
import { resolve } from 'node:path';
import { z } from 'zod';
import { InputState, type Navigable, setFiles } from '../../mapper/index.ts';
import { callInFrame } from '../call.ts';
import { click } from '../clicking.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import { clearElement, prepareKeys } from '../page/edit.page.ts';
import { Reference } from '../references.ts';
import { actionsForText } from '../typing.ts';
import { unlessClosed, whenInteractable } from '../waiting.ts';

async function upload(frame: Navigable, id: string, text: string, multiple: boolean): Promise<void> {
  // A blank line would stand for the server's working folder.
  const paths = text.split('\n').flatMap((line) => (line.trim() ? resolve(line.trim()) : []));
  if (paths.length === 0) throw new ClassicError('invalid argument', 'body.text: expected the path of a file');
  if (paths.length > 1 && !multiple) throw new ClassicError('invalid argument', 'The input takes only one file');
  for (const path of paths) {
    // In this order, a client that may not use a path does not learn whether it exists.
    await frame.session.options.files.check(path);
    await access(path).catch(() => {
      throw new ClassicError('invalid argument', `File not found: ${path}`);
    });
  }
  await setFiles(frame, id, paths, multiple);
}

export const interactionEndpoints: Endpoints = {
  /** https://w3c.github.io/webdriver/#element-click */
  'POST /element/:id/click': (session, _body, id) => click(session, new Reference(id)),

  /** https://w3c.github.io/webdriver/#element-clear */
  'POST /element/:id/clear': async (session, _body, id) => {
    const [{ frame }, element] = [session, new Reference(id)];
    await whenInteractable(session, element, () => session.act(frame, () => callInFrame(frame, clearElement, element)));
  },

  /** https://w3c.github.io/webdriver/#element-send-keys */
  'POST /element/:id/value': withBody(z.object({ text: z.string() }), async (session, { text }, id) => {
    const { frame } = session;
    const strict = session.options.strictFileInteractability ?? false;
    const element = new Reference(id);
    const target = await whenInteractable(session, element, () =>
      session.act(frame, () => callInFrame(frame, prepareKeys, element, text, strict)),
    );
    if (target?.kind === 'file') await upload(frame, id, text, target.multiple);
    else if (target?.kind === 'keys') await unlessClosed(frame, InputState.of(frame).type(actionsForText(text)));
    await session.settle(frame);
  }),
};
