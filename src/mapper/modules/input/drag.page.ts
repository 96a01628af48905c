/** The type of the last event of an HTML drag in this document, or '' if there was none. The first call starts to watch. */
export function lastDragEvent(): string {
  const world = globalThis as { lastDragEvent?: string };
  if (world.lastDragEvent === undefined) {
    world.lastDragEvent = '';
    for (const type of ['dragstart', 'dragenter', 'dragover', 'drop', 'dragend']) {
      addEventListener(type, () => (world.lastDragEvent = type), true);
    }
  }
  return world.lastDragEvent;
}
