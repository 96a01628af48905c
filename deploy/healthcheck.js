// The image's health check. It cannot see the server's flags, so set BIDI_MAPPER_PORT and BIDI_MAPPER_TLS_CERT instead.
const port = Number(process.env.BIDI_MAPPER_PORT) || 9515;
const secure = Boolean(process.env.BIDI_MAPPER_TLS_CERT);
const { get } = await import(secure ? 'node:https' : 'node:http');
// The certificate names the service, not loopback, and nothing secret is sent.
get({ host: '127.0.0.1', port, path: '/status', rejectUnauthorized: false }, ({ statusCode }) =>
  process.exit(statusCode === 200 ? 0 : 1),
);
