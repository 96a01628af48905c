import type { ElementOrigin } from '../../../bidi/schemas/input.ts';

/** What BiDi and classic can ask of an input source. Only classic has tilts and `pointerCancel`. */
export type Action =
  | { type: 'pause'; duration?: number }
  | { type: 'keyDown' | 'keyUp'; value: string }
  | ({ type: 'pointerDown'; button: number } & Contact)
  | { type: 'pointerUp'; button: number }
  | { type: 'pointerCancel' }
  | ({ type: 'pointerMove' } & Destination & Contact)
  | ({ type: 'scroll'; deltaX: number; deltaY: number } & Destination);

export type PointerType = 'mouse' | 'pen' | 'touch';

export interface ActionSequence {
  type: 'none' | 'key' | 'pointer' | 'wheel';
  id: string;
  parameters?: { pointerType?: PointerType };
  actions: Action[];
}

export interface Point {
  x: number;
  y: number;
}

export interface Destination extends Point {
  origin?: 'viewport' | 'pointer' | ElementOrigin;
  duration?: number;
}

/** How a pointer touches the screen. */
export interface Contact {
  width?: number;
  height?: number;
  pressure?: number;
  tangentialPressure?: number;
  twist?: number;
  tiltX?: number;
  tiltY?: number;
  altitudeAngle?: number;
  azimuthAngle?: number;
}
