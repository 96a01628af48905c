export function hasFocus(): boolean {
  return document.hasFocus();
}
