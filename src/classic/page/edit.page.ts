import { containerOf, fail, isDisabled, startTag } from './dom.page.ts';
import { isPresent } from './displayed.page.ts';
import { bringIntoView, hitTest } from './hit-test.page.ts';

/** https://w3c.github.io/webdriver/#element-clear */
export function clearElement(element: Element): null {
  const isControl =
    element instanceof HTMLTextAreaElement ||
    (element instanceof HTMLInputElement && !/^(checkbox|radio|hidden|submit|reset|button|image)$/.test(element.type));
  const editable = isControl ? !element.readOnly && !isDisabled(element) : (element as HTMLElement).isContentEditable;
  if (!editable) fail('invalid element state', `${startTag(element)} is not editable`);
  if (!isPresent(element) && !hitTest(element))
    fail('element not interactable', `${startTag(element)} is not displayed`);
  bringIntoView(element);
  if (isControl && element.value === '' && !element.validity.badInput) return null;
  (element as HTMLElement).focus();
  if (isControl) {
    element.value = '';
    element.dispatchEvent(new Event('change', { bubbles: true }));
  } else element.replaceChildren();
  // Within an editor, it is the editor that has the focus.
  const focused = (element.getRootNode() as Document | ShadowRoot).activeElement;
  if (focused?.contains(element)) (focused as HTMLElement).blur();
  return null;
}

/** What is left to do after `prepareKeys`. */
export type KeysTarget = { kind: 'keys' | 'done' } | { kind: 'file'; multiple: boolean };

/** https://w3c.github.io/webdriver/#element-send-keys up to the key actions. */
export function prepareKeys(element: Element, text: string, strictFiles: boolean): KeysTarget {
  const input = element instanceof HTMLInputElement ? element : undefined;
  if (input?.type !== 'file' || strictFiles) focusForKeys(containerOf(element) as HTMLElement);
  if (input?.type === 'file') return { kind: 'file', multiple: input.multiple };
  if (!input || !/^(color|date|datetime-local|month|range|time|week)$/.test(input.type)) return { kind: 'keys' };

  // A value in the control's own format is set. Anything else is typed, as a user would in the browser's locale.
  const probe = input.cloneNode() as HTMLInputElement;
  probe.value = text;
  if (text === '' || probe.value.toLowerCase() !== text.toLowerCase()) return { kind: 'keys' };
  if (input.readOnly) fail('element not interactable', `${startTag(input)} is read-only`);
  input.value = text;
  input.dispatchEvent(new Event('input', { bubbles: true, composed: true }));
  input.dispatchEvent(new Event('change', { bubbles: true }));
  return { kind: 'done' };
}

/** The isolated world's global, which the page cannot see. */
const world = globalThis as { lastTypedInto?: WeakRef<Element> };

/** Gives the element the focus and, unless it had it, puts the caret at its end. */
function focusForKeys(element: HTMLElement): void {
  let host = element;
  const isControl = element.matches('input, textarea, select');
  while (!isControl && host.isContentEditable && host.parentElement?.isContentEditable && host !== document.body) {
    host = host.parentElement;
  }
  if (!host.isContentEditable && (host === document.body || host === document.documentElement)) {
    (document.activeElement as HTMLElement | null)?.blur();
    window.focus();
    return;
  }
  bringIntoView(element);
  const root = host.getRootNode() as Document | ShadowRoot;
  const before = root.activeElement;
  const selection = getSelection();
  // More keys for the same paragraph of an editor go on where the last ones ended, which may be in a new paragraph.
  const scope = world.lastTypedInto?.deref() === element ? host : element;
  world.lastTypedInto = new WeakRef(element);
  const hasCaret = isControl || !host.isContentEditable || scope.contains(selection?.anchorNode ?? null);
  // The body is the active element of a document that has no focus, and then has no caret.
  if (before === host && hasCaret && document.hasFocus()) return;
  host.focus({ preventScroll: true });
  // A page may pass the focus on at once.
  if (root.activeElement !== host && root.activeElement === before) {
    fail('element not interactable', `${startTag(element)} cannot take the focus`);
  }
  if (root.activeElement !== host || (before === host && hasCaret)) return;
  if (host instanceof HTMLInputElement || host instanceof HTMLTextAreaElement) {
    if (host.selectionStart !== null) host.setSelectionRange(host.value.length, host.value.length);
    else if (/^(email|number)$/.test(host.type)) selection?.modify('move', 'forward', 'documentboundary');
  } else if (host.isContentEditable) selection?.collapse(element, element.childNodes.length);
}
