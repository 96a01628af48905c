export function baseUrl(): string {
  return document.baseURI;
}

export function reloadFrame(): void {
  location.reload();
}
