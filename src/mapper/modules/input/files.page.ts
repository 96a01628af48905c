/** Why the node cannot take `count` files, if it cannot. */
export function refusal(node: Node, count: number): string | undefined {
  if (node.nodeType !== Node.ELEMENT_NODE) return 'is no element';
  const input = node as HTMLInputElement;
  if (input.localName !== 'input' || input.type !== 'file') return 'is no file input';
  if (input.matches(':disabled')) return 'is disabled';
  if (count > 1 && !input.multiple) return 'takes only one file';
  return undefined;
}

export function selectNoFiles(input: HTMLInputElement): void {
  const events = input.files?.length ? ['input', 'change'] : ['cancel'];
  input.value = '';
  for (const type of events) input.dispatchEvent(new Event(type, { bubbles: true, composed: type === 'input' }));
}
