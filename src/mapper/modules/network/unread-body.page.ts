export function responsePrototype(): object {
  return Response.prototype;
}

/**
 * Reads a copy of each unread response to `url` among `found`, which leaves the page its own body to read.
 * Returns whether such a body is now being read, by us or by the page.
 */
export function readCopies(found: Response[], url: string): boolean {
  const responses = found.filter(
    (response) => Reflect.getPrototypeOf(response) === Response.prototype && response.url === url,
  );
  for (const response of responses) {
    // A failure is the request's, and Chromium reports it.
    if (!response.bodyUsed && !response.body?.locked) void Promise.allSettled([response.clone().blob()]);
  }
  return responses.length > 0;
}
