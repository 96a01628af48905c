import * as schemas from '../../../bidi/schemas/input.ts';
import { command, type Module } from '../../command.ts';
import { fileDialogs, setFiles, watchFileDialogs } from './files.ts';
import { InputState } from './input-state.ts';

export const inputModule = {
  commands: {
    /** https://w3c.github.io/webdriver-bidi/#command-input-performActions */
    'input.performActions': command(schemas.PerformActions, (session, { context, actions }) => {
      const frame = session.getNavigable(context);
      return InputState.of(frame).perform(frame, actions);
    }),

    /** https://w3c.github.io/webdriver-bidi/#command-input-releaseActions */
    'input.releaseActions': command(schemas.ReleaseActions, (session, { context }) =>
      InputState.of(session.getNavigable(context)).release(),
    ),

    'input.setFiles': command(schemas.SetFiles, (session, { context, element, files }) =>
      setFiles(session.getNavigable(context), element.sharedId, files),
    ),
  },

  effects: [fileDialogs],

  start(session) {
    session.hooks.on('targetAttached', watchFileDialogs);
  },
} satisfies Module;
