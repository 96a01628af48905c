/**
 * A channel is a method of a console of its own. The browser reports its calls at once and in order with
 * the page's log entries, and the page sees no global of ours.
 */
export function createChannel(consoleName: string, properties: string): (message: unknown) => void {
  const { debug } = (console as Console & { context(name: string): Console }).context(consoleName);
  return (message) => debug(properties, message);
}
