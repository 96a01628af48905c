import type { Protocol } from 'devtools-protocol';
import { z } from 'zod';
import { parse } from '../../bidi/parse.ts';
import type { Navigable } from '../../mapper/index.ts';
import { type Endpoints, withBody } from '../endpoint.ts';
import { ClassicError } from '../errors.ts';
import type { ClassicSession } from '../session.ts';
import { sendToTab } from './tab.ts';

type Dialog = Protocol.FedCm.DialogShownEvent;

const watched = new WeakMap<Navigable, { dialog?: Dialog }>();

/** Follows the current tab's dialogs from its first FedCM command. Chromium then reports one that is already open. */
async function watch(session: ClassicSession): Promise<{ dialog?: Dialog }> {
  const { tab } = session;
  const known = watched.get(tab);
  if (known) return known;
  session.mapper.session.browser.abilities.require('fedCm');
  const state: { dialog?: Dialog } = {};
  const stops = [
    tab.target.cdp.on('FedCm.dialogShown', (dialog) => (state.dialog = dialog)),
    tab.target.cdp.on('FedCm.dialogClosed', ({ dialogId }) => {
      if (state.dialog?.dialogId === dialogId) state.dialog = undefined;
    }),
    // A dialog goes with its document, and Chromium does not always say so.
    tab.hooks.on('navigation', ({ name }) => {
      if (name === 'navigationCommitted') state.dialog = undefined;
    }),
  ];
  try {
    await sendToTab(session, 'FedCm.enable', { disableRejectionDelay: true });
  } catch (error) {
    for (const stop of stops) stop();
    throw error;
  }
  watched.set(tab, state);
  return state;
}

async function openDialog(session: ClassicSession): Promise<Dialog> {
  const { dialog } = await watch(session);
  if (!dialog) throw new ClassicError('no such alert', 'The current tab shows no FedCM dialog');
  return dialog;
}

/** Runs what closes the open dialog. Chromium reports that late, and the next command must not find the dialog. */
async function close(session: ClassicSession, answer: (dialogId: string) => Promise<unknown>): Promise<void> {
  const dialog = await openDialog(session);
  await answer(dialog.dialogId);
  const state = await watch(session);
  // The answer may already have opened the next dialog, such as an error's.
  if (state.dialog === dialog) state.dialog = undefined;
}

const Selection = z.object({ accountIndex: z.int().min(0) });

const Button = z.object({
  dialogButton: z.enum([
    'ConfirmIdpLoginContinue',
    'ErrorGotIt',
    'ErrorMoreDetails',
    'TermsOfService',
    'PrivacyPolicy',
  ]),
  index: z.int().min(0).default(0),
});

/** https://w3c-fedid.github.io/FedCM/#automation */
export const fedCmEndpoints: Endpoints = {
  'GET /fedcm/accountlist': async (session) => (await openDialog(session)).accounts,

  'GET /fedcm/getdialogtype': async (session) => (await openDialog(session)).dialogType,

  'GET /fedcm/gettitle': async (session) => {
    const { title, subtitle } = await openDialog(session);
    return { title, subtitle };
  },

  'POST /fedcm/selectaccount': (session, body) =>
    close(session, (dialogId) =>
      sendToTab(session, 'FedCm.selectAccount', { ...parse(Selection, body, 'body'), dialogId }),
    ),

  'POST /fedcm/canceldialog': (session) =>
    close(session, (dialogId) => sendToTab(session, 'FedCm.dismissDialog', { dialogId })),

  'POST /fedcm/clickdialogbutton': async (session, body) => {
    const { dialogId } = await openDialog(session);
    const { dialogButton, index } = parse(Button, body, 'body');
    if (dialogButton === 'TermsOfService' || dialogButton === 'PrivacyPolicy') {
      await sendToTab(session, 'FedCm.openUrl', { dialogId, accountIndex: index, accountUrlType: dialogButton });
    } else await close(session, () => sendToTab(session, 'FedCm.clickDialogButton', { dialogId, dialogButton }));
  },

  'POST /fedcm/setdelayenabled': withBody(z.object({ enabled: z.boolean() }), async (session, { enabled }) => {
    await watch(session);
    await sendToTab(session, 'FedCm.enable', { disableRejectionDelay: !enabled });
  }),

  'POST /fedcm/resetcooldown': async (session) => {
    await sendToTab(session, 'FedCm.resetCooldown');
  },
};
