// All that src/classic may use of the mapper; the linter sees to that. What BiDi has a command for goes through
// `Mapper.run`, which is typed by the command table. The rest is what classic needs and BiDi has no word for.
export { type Mapper, toBidiError } from './mapper.ts';
export { CdpError } from '../cdp/errors.ts';

// The live objects.
export type { Navigable, Realm, Session, Target, UserPrompt } from './model/objects.ts';
export { ignoreGone, RealmGoneError } from './model/gone.ts';
export { NOT_LOADED } from './model/navigation-tracker.ts';
export { formatSharedId, parseSharedId } from './model/nodes.ts';
export { answerPrompt, promptClosed, promptHandler, untilPrompt } from './model/prompts.ts';

// Code in the page.
export type { ObjectGroup } from './model/object-groups.ts';
export {
  Code,
  NodeRef,
  ObjectRef,
  type PageArguments,
  type PageCall,
  PageError,
  runInPage,
} from './model/page-function.ts';
export { exceptionText, toRemoteValue } from './model/remote-value.ts';
export { inRealm, inUtilityRealm } from './model/window-realms.ts';

// Input.
export type { Action, ActionSequence, Point } from './modules/input/actions.ts';
export { spansProcesses } from './modules/input/dispatcher.ts';
export { setFiles } from './modules/input/files.ts';
export { placementOf } from './modules/input/frame-placement.ts';
export { painted } from './modules/input/geometry.ts';
export { InputState } from './modules/input/input-state.ts';
export { keyFor, modifierBit } from './modules/input/keys.ts';

// Logs, files and raw CDP.
export { checkCdpAllowed, refusalOf } from './modules/cdp.ts';
export { PlainMessages } from './modules/log/plain-messages.ts';
export { networkObserved } from './modules/network/domains.ts';
export { unzip } from './modules/web-extension/archive.ts';
