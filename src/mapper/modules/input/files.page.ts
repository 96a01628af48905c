/** How many files the node has; or why it cannot take `count` files. */
export function inspectInput(node: Node, count: number): number | string {
  if (node.nodeType !== Node.ELEMENT_NODE) return 'is no element';
  const input = node as HTMLInputElement;
  if (input.localName !== 'input' || input.type !== 'file') return 'is no file input';
  if (input.matches(':disabled')) return 'is disabled';
  if (count > 1 && !input.multiple) return 'takes only one file';
  return input.files?.length ?? 0;
}

export function selectedFile(input: HTMLInputElement, index: number): File | undefined {
  return input.files?.[index];
}

export function cancelSelection(input: HTMLInputElement): void {
  input.dispatchEvent(new Event('cancel', { bubbles: true }));
}

export function selectNoFiles(input: HTMLInputElement): void {
  input.value = '';
  input.dispatchEvent(new Event('input', { bubbles: true, composed: true }));
  input.dispatchEvent(new Event('change', { bubbles: true }));
}
