/** Whether a drag has entered an element that has had no `dragover` yet. The first call starts to watch. */
export function awaitsDragOver(): boolean {
  const world = globalThis as { lastDragEvent?: string };
  if (world.lastDragEvent === undefined) {
    world.lastDragEvent = '';
    for (const type of ['dragenter', 'dragover', 'dragend']) {
      addEventListener(type, () => (world.lastDragEvent = type), true);
    }
  }
  return world.lastDragEvent === 'dragenter';
}
