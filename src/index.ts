export type { Server, ServerLogger, ServerOptions } from './server/public-types.ts';
export { startServer } from './server/server.ts';
