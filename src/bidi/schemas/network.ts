import { z } from 'zod';
import { JsInt, JsUint, nonEmpty, scopeFields } from './common.ts';

/** https://infra.spec.whatwg.org/#forgiving-base64-decode */
function isBase64(text: string): boolean {
  const compact = text.replace(/[\t\n\f\r ]/g, '');
  const data = compact.length % 4 === 0 ? compact.replace(/==?$/, '') : compact;
  return data.length % 4 !== 1 && !/[^A-Za-z0-9+/]/.test(data);
}

export const BytesValue = z.discriminatedUnion('type', [
  z.object({ type: z.literal('string'), value: z.string() }),
  z.object({ type: z.literal('base64'), value: z.string().refine(isBase64, 'base64') }),
]);

export const SameSite = z.enum(['strict', 'lax', 'none', 'default']);

export const Token = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, 'an HTTP token');

/** https://fetch.spec.whatwg.org/#header-value */
const HeaderValue = BytesValue.refine(({ type, value }) => {
  const text = type === 'string' ? value : Buffer.from(value, 'base64').toString('latin1');
  return !/^[\t ]|[\t ]$|[\r\n]/.test(text) && !text.includes('\0');
}, 'a header value without line breaks, NUL, or space at either end');

export const Headers = z.array(z.object({ name: Token, value: HeaderValue }));
/** The spec looks up a blocked request before it checks the text of its new headers and method. */
const UncheckedHeaders = z.array(z.object({ name: z.string(), value: BytesValue }));
const CookieHeader = z.object({ name: z.string(), value: BytesValue });
const AuthCredentials = z.object({ type: z.literal('password'), username: z.string(), password: z.string() });
const DataType = z.enum(['request', 'response']);

const SetCookieHeader = CookieHeader.extend({
  domain: z.string().optional(),
  httpOnly: z.boolean().optional(),
  expiry: z.string().optional(),
  maxAge: JsInt.optional(),
  path: z.string().optional(),
  sameSite: SameSite.optional(),
  secure: z.boolean().optional(),
});

const UrlPattern = z.discriminatedUnion('type', [
  z.object({ type: z.literal('string'), pattern: z.string() }),
  z.object({
    type: z.literal('pattern'),
    protocol: z.string().optional(),
    hostname: z.string().optional(),
    port: z.string().optional(),
    pathname: z.string().optional(),
    search: z.string().optional(),
  }),
]);

export const AddDataCollector = z.object({
  dataTypes: nonEmpty(DataType),
  maxEncodedDataSize: JsUint.min(1),
  collectorType: z.literal('blob').optional(),
  ...scopeFields,
});

export const AddIntercept = z.object({
  phases: nonEmpty(z.enum(['beforeRequestSent', 'responseStarted', 'authRequired'])),
  contexts: scopeFields.contexts,
  urlPatterns: z.array(UrlPattern).optional(),
});

export const ContinueRequest = z.object({
  request: z.string(),
  body: BytesValue.optional(),
  cookies: z.array(CookieHeader).optional(),
  headers: UncheckedHeaders.optional(),
  method: z.string().optional(),
  url: z
    .string()
    .refine((url) => URL.canParse(url), 'an absolute URL')
    .optional(),
});

const ResponseChanges = z.object({
  request: z.string(),
  cookies: z.array(SetCookieHeader).optional(),
  headers: UncheckedHeaders.optional(),
  reasonPhrase: z.string().optional(),
  statusCode: JsUint.optional(),
});

export const ContinueResponse = ResponseChanges.extend({ credentials: AuthCredentials.optional() });

export const ProvideResponse = ResponseChanges.extend({ body: BytesValue.optional() });

export const ContinueWithAuth = z.discriminatedUnion('action', [
  z.object({ request: z.string(), action: z.literal('provideCredentials'), credentials: AuthCredentials }),
  z.object({ request: z.string(), action: z.enum(['default', 'cancel']) }),
]);

export const DisownData = z.object({ dataType: DataType, collector: z.string(), request: z.string() });

export const FailRequest = z.object({ request: z.string() });

export const GetData = z.object({
  dataType: DataType,
  collector: z.string().optional(),
  disown: z.boolean().optional(),
  request: z.string(),
});

export const RemoveDataCollector = z.object({ collector: z.string() });

export const RemoveIntercept = z.object({ intercept: z.string() });

export const SetCacheBehavior = z.object({
  cacheBehavior: z.enum(['default', 'bypass']),
  contexts: scopeFields.contexts,
});

export const SetExtraHeaders = z.object({ headers: Headers, ...scopeFields });

const NetworkConditions = z.discriminatedUnion('type', [
  z.object({ type: z.literal('offline') }),
  z.object({
    type: z.literal('mapper:throttled'),
    /** Milliseconds. */
    latency: z.number().min(0).optional(),
    /** Bytes per second. */
    download: z.number().positive().optional(),
    upload: z.number().positive().optional(),
  }),
]);
export type NetworkConditions = z.infer<typeof NetworkConditions>;

export const SetNetworkConditions = z.object({ networkConditions: NetworkConditions.nullable(), ...scopeFields });
