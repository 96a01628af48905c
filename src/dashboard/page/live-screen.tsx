import { useLayoutEffect, useRef } from 'preact/hooks';
import type { Picture } from '../../trace/format.ts';
import { Screen } from '../../trace/page/screen.tsx';
import type { ViewerInput } from '../messages.ts';
import type { Link } from './link.ts';

type MouseInput = Extract<ViewerInput, { type: 'mouse' }>['event'];

const BUTTONS = ['left', 'middle', 'right'] as const;

/** As CDP counts them. */
const modifiersOf = ({ altKey, ctrlKey, metaKey, shiftKey }: MouseEvent | KeyboardEvent): number =>
  +altKey + 2 * +ctrlKey + 4 * +metaKey + 8 * +shiftKey;

function textOf(event: KeyboardEvent): string | undefined {
  const shortcut = (event.ctrlKey || event.metaKey) && !event.getModifierState('AltGraph');
  if (event.type !== 'keydown' || shortcut) return undefined;
  return event.key === 'Enter' ? '\r' : /^.$/u.test(event.key) ? event.key : undefined;
}

/** The tab as it is now. While the viewer has control, it passes on the mouse and the keyboard. */
export function LiveScreen({ link, picture, onLeave }: { link: Link; picture: Picture; onLeave: () => void }) {
  const stage = useRef<HTMLDivElement>(null);
  const lastKey = useRef('');
  const { controlling } = link;
  useLayoutEffect(() => {
    lastKey.current = '';
    if (controlling) stage.current!.focus();
  }, [controlling]);

  const mouse = (type: MouseInput['type']) => (event: MouseEvent) => {
    const shown = stage.current!.querySelector('img')!.getBoundingClientRect();
    const { buttons, detail, deltaX, deltaY } = event as WheelEvent;
    const changes = type === 'mousePressed' || type === 'mouseReleased';
    const button = changes ? BUTTONS[event.button] : buttons & 1 ? 'left' : 'none';
    event.preventDefault();
    if (type === 'mousePressed') stage.current!.focus();
    if (!button) return;
    const x = ((event.clientX - shown.x) / shown.width) * picture.width;
    const y = ((event.clientY - shown.y) / shown.height) * picture.height;
    const [clickCount, modifiers] = [changes ? Math.min(detail, 3) : 0, modifiersOf(event)];
    link.send({ type: 'mouse', event: { type, x, y, button, buttons, clickCount, deltaX, deltaY, modifiers } });
  };
  const key = (event: KeyboardEvent): void => {
    event.preventDefault();
    if (event.type === 'keydown') {
      // Every other key, Tab too, belongs to the page.
      if (event.key === 'Escape' && lastKey.current === 'Escape') return onLeave();
      lastKey.current = event.key;
    }
    link.send({
      type: 'key',
      event: {
        type: event.type === 'keydown' ? 'keyDown' : 'keyUp',
        key: event.key,
        code: event.code,
        text: textOf(event),
        windowsVirtualKeyCode: event.keyCode,
        modifiers: modifiersOf(event),
      },
    });
  };
  const input = {
    role: 'application',
    'aria-label': 'The tab. Press Escape twice to leave it',
    tabIndex: 0,
    // With the capture, a button that is let go beside the picture comes up in the tab too.
    onPointerDown: ({ pointerId }: PointerEvent) => stage.current!.setPointerCapture(pointerId),
    onMouseDown: mouse('mousePressed'),
    onMouseUp: mouse('mouseReleased'),
    onMouseMove: mouse('mouseMoved'),
    onWheel: mouse('mouseWheel'),
    onContextMenu: (event: Event) => event.preventDefault(),
    onKeyDown: key,
    onKeyUp: key,
  } as const;
  return (
    <div ref={stage} id="stage" class={`fit ${controlling ? 'controlled' : ''}`} {...(controlling ? input : {})}>
      <Screen picture={picture} alt="The session's tab" />
    </div>
  );
}
