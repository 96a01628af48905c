export function prototypeOf(name: 'WebSocket' | 'WebTransport'): object | undefined {
  return (globalThis[name] as { prototype: object } | undefined)?.prototype;
}

/** Closes the sessions among `found`. A subclass's prototype is among them too, and throws. */
export function closeTransports(found: WebTransport[]): void {
  for (const transport of found) {
    try {
      transport.close();
    } catch {}
  }
}

/** A file input that is in no document, if a socket among `found` is open and the realm has a DOM. */
export function makeFileInput(found: WebSocket[]): Element | undefined {
  if (typeof document === 'undefined' || found.length === 0) return undefined;
  const input = document.createElementNS('http://www.w3.org/1999/xhtml', 'input');
  input.setAttribute('type', 'file');
  return input;
}

/** Fails the sockets among `found`. Chromium does that when it cannot read a file that it is to send. */
export async function failSockets(found: WebSocket[], input: HTMLInputElement | undefined): Promise<void> {
  const sockets = found.filter((socket) => {
    try {
      return socket.readyState <= 1;
    } catch {
      // The prototype of a subclass.
      return false;
    }
  });
  const removedFile = async (): Promise<File> => {
    const folder = await navigator.storage.getDirectory();
    const name = crypto.randomUUID();
    const handle = await folder.getFileHandle(name, { create: true });
    const writer = await handle.createWritable();
    await writer.write(name);
    await writer.close();
    const file = await handle.getFile();
    await folder.removeEntry(name);
    return file;
  };
  if (sockets.length === 0) return;
  const unreadable = input?.files?.[0] ?? (await removedFile().catch(() => undefined));
  for (const socket of sockets) {
    // Closing a socket that is still connecting fails it.
    if (socket.readyState === 1 && unreadable) WebSocket.prototype.send.call(socket, unreadable);
    else socket.close();
  }
}
