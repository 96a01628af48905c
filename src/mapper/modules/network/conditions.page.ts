/** A page may have wrapped `WebSocket`, so sockets are sought among all event targets, of which the global is one. */
export function prototypeOf(name: 'EventTarget' | 'WebTransport'): object | undefined {
  if (name === 'EventTarget') return chainOf(globalThis).at(-2);
  return (globalThis[name] as { prototype: object } | undefined)?.prototype;
}

/** The prototypes of `object`, from its own to `Object.prototype`. */
function chainOf(object: object): object[] {
  const prototype = Object.getPrototypeOf(object) as object | null;
  return prototype ? [prototype, ...chainOf(prototype)] : [];
}

/** The browser's `WebSocket.prototype`, if `object` is a socket. A subclass may have overridden its methods. */
const socketPrototypeOf = (object: object): WebSocket => chainOf(object).at(-3) as WebSocket;

/** The sockets among `found` that are open or connecting, if there is any. */
export function openSockets(found: object[]): WebSocket[] | undefined {
  const sockets = found.filter((object): object is WebSocket => {
    try {
      const prototype = socketPrototypeOf(object);
      return (
        Reflect.get(prototype, Symbol.toStringTag) === 'WebSocket' && Reflect.get(prototype, 'readyState', object) <= 1
      );
    } catch {
      // Prototypes are found too, and their getters throw. So does a window of another origin.
      return false;
    }
  });
  return sockets.length > 0 ? sockets : undefined;
}

/** Closes the sessions among `found`. A subclass's prototype is among them too, and throws. */
export function closeTransports(found: WebTransport[]): void {
  for (const transport of found) {
    try {
      transport.close();
    } catch {}
  }
}

/** A file input that is in no document, if the realm has a DOM. */
export function makeFileInput(): Element | undefined {
  if (typeof document === 'undefined') return undefined;
  const input = document.createElementNS('http://www.w3.org/1999/xhtml', 'input');
  input.setAttribute('type', 'file');
  return input;
}

/** Fails the sockets. Chromium does that when it cannot read a file that it is to send. */
export async function failSockets(sockets: WebSocket[], input: HTMLInputElement | undefined): Promise<void> {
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
  const unreadable = input?.files?.[0] ?? (await removedFile().catch(() => undefined));
  for (const socket of sockets) {
    // Closing a socket that is still connecting fails it.
    if (socket.readyState === 1 && unreadable) socketPrototypeOf(socket).send.call(socket, unreadable);
    else socketPrototypeOf(socket).close.call(socket);
  }
}
