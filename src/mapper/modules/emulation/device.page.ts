export interface ScreenValues {
  ratio?: number;
  width?: number;
  height?: number;
  type?: string;
  angle?: number;
}

/** Shadows the getters for which there is a value, and restores the others. */
export function overrideScreen({ ratio, width, height, type, angle }: ScreenValues): void {
  type Getter = (() => unknown) & { original?: PropertyDescriptor | null };
  const override = (object: object, values: Record<string, unknown>): void => {
    for (const [name, value] of Object.entries(values)) {
      const present: { get?: Getter } | undefined = Object.getOwnPropertyDescriptor(object, name);
      const original = present?.get && 'original' in present.get ? present.get.original : present;
      if (value !== undefined) {
        const get = Object.assign(() => value, { original });
        Object.defineProperty(object, name, { get, configurable: true, enumerable: object === window });
      } else if (original) Object.defineProperty(object, name, original);
      else Reflect.deleteProperty(object, name);
    }
  };
  override(window, { devicePixelRatio: ratio });
  override(screen, { width, height, availWidth: width, availHeight: height });
  override(screen.orientation, { type, angle });
}
