// The image's health check. It cannot see the server's flags, so set another port with BIDI_MAPPER_PORT.
const port = Number(process.env.BIDI_MAPPER_PORT) || 9515;
const response = await fetch(`http://127.0.0.1:${port}/status`);
process.exit(response.ok ? 0 : 1);
