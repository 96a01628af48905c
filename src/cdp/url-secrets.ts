import { unescape } from 'node:querystring';

/** The header for a user and password in the URL, if it has them. */
export function credentialsOf({ username, password }: URL): { authorization?: string } {
  if (!username && !password) return {};
  return { authorization: `Basic ${Buffer.from(`${unescape(username)}:${unescape(password)}`).toString('base64')}` };
}

export function withoutCredentials(url: URL): URL {
  return Object.assign(new URL(url), { username: '', password: '' });
}

/** A shorter value is an option such as `stealth=true`, and hiding it would garble the text. */
const MIN_TOKEN_LENGTH = 6;

/** A server's refusal can quote the password or the token that it got. */
export function hideSecrets(text: string, url: URL): string {
  const tokens = [...url.searchParams.values()].filter((value) => value.length >= MIN_TOKEN_LENGTH);
  const password = unescape(url.password || url.username);
  return [credentialsOf(url).authorization, password, ...tokens]
    .flatMap((secret) => (secret ? [secret, encodeURIComponent(secret)] : []))
    .reduce((rest, secret) => rest.replaceAll(secret, '***'), text)
    .replace(/([?&][\w.-]+=)[^\s&)]+/g, '$1***');
}
